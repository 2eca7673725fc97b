<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented. Run it with the plug-in delivery_rules.py. -->
<traffic version="1" name="Two roads to the port, with a cap on the ring road" model="mpo">
  <horizon start="0" end="24" intervals="12"/>
  <arrival time="20" penalty="quadratic" early="0.04" late="0.08"/>
  <trucks car-equivalents="2"/>
  <arcs>
    <arc id="bridge" from="depot" to="gate" free-flow-time="3" slope="0.004"/>
    <arc id="ring" from="depot" to="gate" free-flow-time="4" slope="0.002"/>
    <arc id="quay" from="gate" to="port" free-flow-time="2" slope="0.001"/>
  </arcs>
  <demands>
    <demand from="depot" to="port" cars="1200" trucks="200"/>
  </demands>
  <rules>
    <rule name="truck-cap" arcs="ring" max="50"/>
  </rules>
</traffic>
