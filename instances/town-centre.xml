<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented. Trucks save a little by the high street, and delay the commuters who must use it. -->
<traffic version="1" name="Trucks through the town centre" model="due">
  <horizon start="0" end="120" intervals="30" unit="minutes"/>
  <arrival time="90" penalty="linear" early="0.5" late="2"/>
  <cars value-of-time="0.25"/>
  <trucks car-equivalents="2.5" value-of-time="0.75"/>
  <arcs model="queue">
    <arc id="avenue" from="homes" to="market" free-flow-time="5" slope="0.008"/>
    <arc id="depot-lane" from="depot" to="market" free-flow-time="4" slope="0.02"/>
    <arc id="high-street" from="market" to="offices" free-flow-time="4" slope="0.02"/>
    <arc id="dock-road" from="offices" to="port" free-flow-time="4" slope="0.02"/>
    <arc id="ring" from="depot" to="port" free-flow-time="28" slope="0.025"/>
  </arcs>
  <demands>
    <demand from="homes" to="offices" cars="1500"/>
    <demand from="depot" to="port" cars="0" trucks="150"/>
  </demands>
</traffic>
