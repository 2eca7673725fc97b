<?xml version="1.0" encoding="UTF-8"?>
<!-- three-lanes.xml with a rule from a plug-in. Solve it with the plug-in lane_cap.py. -->
<auction version="1" name="Three lanes, with the rule of lane_cap.py" model="c1">
  <lanes>
    <lane id="1" volume="4" std-dev="1.732" deviation="3" spot-price="9" shortage-penalty="5">
      <uniform low="1" high="7"/>
    </lane>
    <lane id="2" volume="4" std-dev="2.309" deviation="4" spot-price="17.5" shortage-penalty="10">
      <uniform low="0" high="8"/>
    </lane>
    <lane id="3" volume="7" std-dev="1.732" deviation="3" spot-price="12.5" shortage-penalty="11">
      <uniform low="4" high="10"/>
    </lane>
  </lanes>
  <carriers>
    <carrier id="1">
      <bid id="1" lanes="1 2" price="13" min-volume="2" max-volume="4" shortage-penalty="26"/>
      <bid id="2" lanes="2 3" price="20" min-volume="1" max-volume="5" shortage-penalty="40"/>
      <bid id="3" lanes="2" price="10" min-volume="2" max-volume="4" shortage-penalty="20"/>
    </carrier>
    <carrier id="2">
      <bid id="1" lanes="2" price="9" min-volume="3" max-volume="5" shortage-penalty="18"/>
      <bid id="2" lanes="1 2" price="14" min-volume="2" max-volume="4" shortage-penalty="28"/>
      <bid id="3" lanes="1 3" price="16" min-volume="2" max-volume="4" shortage-penalty="32"/>
    </carrier>
    <carrier id="3">
      <bid id="1" lanes="3" price="11" min-volume="2" max-volume="4" shortage-penalty="22"/>
      <bid id="2" lanes="1 3" price="14" min-volume="1" max-volume="5" shortage-penalty="28"/>
      <bid id="3" lanes="1" price="5" min-volume="2" max-volume="4" shortage-penalty="10"/>
    </carrier>
    <carrier id="4">
      <bid id="1" lanes="1 3" price="15" min-volume="1" max-volume="7" shortage-penalty="30"/>
      <bid id="2" lanes="2" price="9" min-volume="2" max-volume="5" shortage-penalty="18"/>
      <bid id="3" lanes="2 3" price="18" min-volume="1" max-volume="4" shortage-penalty="36"/>
    </carrier>
  </carriers>
  <rules>
    <rule name="winners" min="1" max="3"/>
    <rule name="lane-cap" most="1" label="One lane each"/>
  </rules>
  <robust set="clt" gamma="2"/>
</auction>
