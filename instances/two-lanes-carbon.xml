<?xml version="1.0" encoding="UTF-8"?>
<!-- Needs the plug-in carbon_price.py. Each co2 is the tonnes that one load emits. -->
<auction version="1" name="Two lanes with a carbon price" model="r1">
  <lanes>
    <lane id="north" volume="100" std-dev="20" deviation="30" spot-price="1400" shortage-penalty="300">
      <gamma/>
      <data co2="1.1"/>
    </lane>
    <lane id="south" volume="60" std-dev="15" deviation="20" spot-price="900" shortage-penalty="200">
      <gamma/>
      <data co2="0.7"/>
    </lane>
  </lanes>
  <carriers>
    <carrier id="diesel">
      <bid id="1" lanes="north" price="1000" min-volume="50" max-volume="120" shortage-penalty="500"><data co2="1.0"/></bid>
      <bid id="2" lanes="south" price="650" min-volume="30" max-volume="80" shortage-penalty="300"><data co2="0.6"/></bid>
    </carrier>
    <carrier id="electric">
      <bid id="1" lanes="north" price="1060" min-volume="50" max-volume="120" shortage-penalty="500"><data co2="0.2"/></bid>
      <bid id="2" lanes="south" price="740" min-volume="30" max-volume="80" shortage-penalty="300"><data co2="0.1"/></bid>
    </carrier>
  </carriers>
  <rules>
    <rule name="carbon-price" price="100"/>
    <rule name="winner-fee" amount="500"/>
  </rules>
</auction>
