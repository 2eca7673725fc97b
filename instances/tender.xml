<?xml version='1.0' encoding='UTF-8'?>
<auction version="1" name="Truckload tender" currency="$" model="r2" base="r2">
  <lanes>
    <lane id="L001" name="Jacksonville, FL to Savannah, GA" volume="286" spot-price="777" current-price="673.74" shortage-penalty="0" std-dev="99.84" deviation="199.68" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L002" name="Savannah, GA to Jacksonville, FL" volume="286" spot-price="715" current-price="581.05" shortage-penalty="0" std-dev="42.12" deviation="84.24" groups="Southeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L003" name="Detroit, MI to Baltimore, MD" volume="234" spot-price="1636" current-price="1443.64" shortage-penalty="0" std-dev="29.12" deviation="58.24" groups="Midwest" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L004" name="Baltimore, MD to Detroit, MI" volume="234" spot-price="1623" current-price="1429.04" shortage-penalty="0" std-dev="23.92" deviation="47.84" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L005" name="Baltimore, MD to Pittsburgh, PA" volume="156" spot-price="967" current-price="828.7" shortage-penalty="0" std-dev="16.12" deviation="32.24" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L006" name="Pittsburgh, PA to Baltimore, MD" volume="156" spot-price="1025" current-price="842.1" shortage-penalty="0" std-dev="59.8" deviation="119.6" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L007" name="Harrisburg, PA to Allentown, PA" volume="104" spot-price="622" current-price="506.94" shortage-penalty="0" std-dev="19.24" deviation="38.48" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L008" name="Allentown, PA to Harrisburg, PA" volume="104" spot-price="565" current-price="503.31" shortage-penalty="0" std-dev="13.52" deviation="27.04" groups="Northeast" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L009" name="Newark, NJ to Charlotte, NC" volume="130" spot-price="1763" current-price="1529.9" shortage-penalty="0" std-dev="57.72" deviation="115.44" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L010" name="Charlotte, NC to Newark, NJ" volume="130" spot-price="2174" current-price="1726.79" shortage-penalty="0" std-dev="52" deviation="104" groups="Southeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L011" name="Jacksonville, FL to Orlando, FL" volume="104" spot-price="890" current-price="748.05" shortage-penalty="0" std-dev="17.68" deviation="35.36" groups="Southeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L012" name="Orlando, FL to Jacksonville, FL" volume="104" spot-price="778" current-price="631.56" shortage-penalty="0" std-dev="21.84" deviation="43.68" groups="Southeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L013" name="Memphis, TN to Atlanta, GA" volume="130" spot-price="1217" current-price="1074.48" shortage-penalty="0" std-dev="56.68" deviation="113.36" groups="Southeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L014" name="Atlanta, GA to Memphis, TN" volume="130" spot-price="1351" current-price="1032.77" shortage-penalty="0" std-dev="35.88" deviation="71.76" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L015" name="Newark, NJ to Allentown, PA" volume="156" spot-price="588" current-price="498.54" shortage-penalty="0" std-dev="64.48" deviation="128.96" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L016" name="Allentown, PA to Newark, NJ" volume="156" spot-price="517" current-price="459.1" shortage-penalty="0" std-dev="59.8" deviation="119.6" groups="Northeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L017" name="Columbus, OH to Pittsburgh, PA" volume="104" spot-price="778" current-price="659.91" shortage-penalty="0" std-dev="14.56" deviation="29.12" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L018" name="Pittsburgh, PA to Columbus, OH" volume="104" spot-price="1053" current-price="794.63" shortage-penalty="0" std-dev="22.88" deviation="45.76" groups="Northeast" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L019" name="Chicago, IL to St. Louis, MO" volume="130" spot-price="1351" current-price="1079.97" shortage-penalty="0" std-dev="45.76" deviation="91.52" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L020" name="St. Louis, MO to Chicago, IL" volume="130" spot-price="989" current-price="922.32" shortage-penalty="0" std-dev="43.16" deviation="86.32" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L021" name="Oklahoma City, OK to Salt Lake City, UT" volume="78" spot-price="2732" current-price="2334.23" shortage-penalty="0" std-dev="14.04" deviation="28.08" groups="South" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L022" name="Salt Lake City, UT to Oklahoma City, OK" volume="78" spot-price="2672" current-price="2110.92" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="West" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L023" name="Indianapolis, IN to Chicago, IL" volume="156" spot-price="916" current-price="838.8" shortage-penalty="0" std-dev="29.64" deviation="59.28" groups="Midwest" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L024" name="Chicago, IL to Indianapolis, IN" volume="156" spot-price="947" current-price="766.76" shortage-penalty="0" std-dev="50.96" deviation="101.92" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L025" name="Pittsburgh, PA to Buffalo, NY" volume="104" spot-price="1040" current-price="889.25" shortage-penalty="0" std-dev="30.16" deviation="60.32" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L026" name="Buffalo, NY to Pittsburgh, PA" volume="104" spot-price="911" current-price="721.87" shortage-penalty="0" std-dev="11.96" deviation="23.92" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L027" name="Indianapolis, IN to Harrisburg, PA" volume="156" spot-price="1917" current-price="1671.45" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Midwest" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L028" name="Harrisburg, PA to Indianapolis, IN" volume="156" spot-price="1554" current-price="1374.35" shortage-penalty="0" std-dev="52" deviation="104" groups="Northeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L029" name="Oklahoma City, OK to Nashville, TN" volume="208" spot-price="2106" current-price="1963.46" shortage-penalty="0" std-dev="34.84" deviation="69.68" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L030" name="Nashville, TN to Oklahoma City, OK" volume="208" spot-price="2402" current-price="1990.53" shortage-penalty="0" std-dev="69.68" deviation="139.36" groups="Southeast" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L031" name="Allentown, PA to Boston, MA" volume="104" spot-price="1137" current-price="940.09" shortage-penalty="0" std-dev="35.88" deviation="71.76" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L032" name="Boston, MA to Allentown, PA" volume="104" spot-price="1037" current-price="925.71" shortage-penalty="0" std-dev="12.48" deviation="24.96" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L033" name="Atlanta, GA to Nashville, TN" volume="234" spot-price="960" current-price="777.81" shortage-penalty="0" std-dev="46.8" deviation="93.6" groups="Southeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L034" name="Nashville, TN to Atlanta, GA" volume="234" spot-price="1234" current-price="919.86" shortage-penalty="0" std-dev="80.08" deviation="160.16" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L035" name="Buffalo, NY to Denver, CO" volume="156" spot-price="4650" current-price="4092.85" shortage-penalty="0" std-dev="21.84" deviation="43.68" groups="Northeast" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L036" name="Denver, CO to Buffalo, NY" volume="156" spot-price="4434" current-price="3466.09" shortage-penalty="0" std-dev="68.12" deviation="136.24" groups="West" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L037" name="Columbus, OH to Indianapolis, IN" volume="234" spot-price="828" current-price="702.81" shortage-penalty="0" std-dev="84.76" deviation="169.52" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L038" name="Indianapolis, IN to Columbus, OH" volume="234" spot-price="964" current-price="754.99" shortage-penalty="0" std-dev="80.6" deviation="161.2" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L039" name="Baltimore, MD to Columbus, OH" volume="208" spot-price="1286" current-price="1080.78" shortage-penalty="0" std-dev="88.92" deviation="177.84" groups="Northeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L040" name="Columbus, OH to Baltimore, MD" volume="208" spot-price="1245" current-price="1072.27" shortage-penalty="0" std-dev="37.44" deviation="74.88" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L041" name="Savannah, GA to Charlotte, NC" volume="390" spot-price="1097" current-price="842.6" shortage-penalty="0" std-dev="71.76" deviation="143.52" groups="Southeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L042" name="Charlotte, NC to Savannah, GA" volume="390" spot-price="1002" current-price="875.2" shortage-penalty="0" std-dev="143.52" deviation="287.04" groups="Southeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L043" name="Shreveport, LA to Houston, TX" volume="182" spot-price="1077" current-price="824.97" shortage-penalty="0" std-dev="54.08" deviation="108.16" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L044" name="Houston, TX to Shreveport, LA" volume="182" spot-price="1050" current-price="949.88" shortage-penalty="0" std-dev="69.16" deviation="138.32" groups="South" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L045" name="Los Angeles, CA to Stockton, CA" volume="338" spot-price="1409" current-price="1160.89" shortage-penalty="0" std-dev="83.2" deviation="166.4" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L046" name="Stockton, CA to Los Angeles, CA" volume="338" spot-price="1323" current-price="1138.83" shortage-penalty="0" std-dev="109.2" deviation="218.4" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L047" name="Salt Lake City, UT to Orlando, FL" volume="338" spot-price="6206" current-price="5334.75" shortage-penalty="0" std-dev="47.84" deviation="95.68" groups="West" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L048" name="Orlando, FL to Salt Lake City, UT" volume="338" spot-price="5841" current-price="4496.08" shortage-penalty="0" std-dev="91" deviation="182" groups="Southeast" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L049" name="Harrisburg, PA to Detroit, MI" volume="338" spot-price="1416" current-price="1330.85" shortage-penalty="0" std-dev="87.88" deviation="175.76" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L050" name="Detroit, MI to Harrisburg, PA" volume="338" spot-price="1417" current-price="1173.68" shortage-penalty="0" std-dev="61.36" deviation="122.72" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L051" name="Harrisburg, PA to Pittsburgh, PA" volume="156" spot-price="950" current-price="754.3" shortage-penalty="0" std-dev="44.2" deviation="88.4" groups="Northeast" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L052" name="Pittsburgh, PA to Harrisburg, PA" volume="156" spot-price="988" current-price="811.81" shortage-penalty="0" std-dev="60.84" deviation="121.68" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L053" name="Pittsburgh, PA to Houston, TX" volume="52" spot-price="3686" current-price="3139.23" shortage-penalty="0" std-dev="19.76" deviation="39.52" groups="Northeast" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L054" name="Houston, TX to Pittsburgh, PA" volume="52" spot-price="3636" current-price="3389.85" shortage-penalty="0" std-dev="11.96" deviation="23.92" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L055" name="Shreveport, LA to Memphis, TN" volume="494" spot-price="1371" current-price="1183.54" shortage-penalty="0" std-dev="196.04" deviation="392.08" groups="South" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L056" name="Memphis, TN to Shreveport, LA" volume="494" spot-price="1240" current-price="1074.25" shortage-penalty="0" std-dev="71.24" deviation="142.48" groups="Southeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L057" name="Boston, MA to Buffalo, NY" volume="104" spot-price="1539" current-price="1294.09" shortage-penalty="0" std-dev="12.48" deviation="24.96" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L058" name="Buffalo, NY to Boston, MA" volume="104" spot-price="1632" current-price="1409.08" shortage-penalty="0" std-dev="27.04" deviation="54.08" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L059" name="Boston, MA to Newark, NJ" volume="104" spot-price="929" current-price="716.29" shortage-penalty="0" std-dev="43.68" deviation="87.36" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L060" name="Newark, NJ to Boston, MA" volume="104" spot-price="894" current-price="813.87" shortage-penalty="0" std-dev="31.2" deviation="62.4" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L061" name="Dallas, TX to St. Louis, MO" volume="78" spot-price="1887" current-price="1708.66" shortage-penalty="0" std-dev="26" deviation="52" groups="South" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L062" name="St. Louis, MO to Dallas, TX" volume="78" spot-price="1842" current-price="1507.35" shortage-penalty="0" std-dev="12.48" deviation="24.96" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L063" name="Buffalo, NY to Detroit, MI" volume="338" spot-price="1114" current-price="1002.26" shortage-penalty="0" std-dev="136.24" deviation="272.48" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L064" name="Detroit, MI to Buffalo, NY" volume="338" spot-price="1075" current-price="1011.36" shortage-penalty="0" std-dev="71.24" deviation="142.48" groups="Midwest" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L065" name="Harrisburg, PA to Baltimore, MD" volume="78" spot-price="652" current-price="506.34" shortage-penalty="0" std-dev="23.92" deviation="47.84" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L066" name="Baltimore, MD to Harrisburg, PA" volume="78" spot-price="569" current-price="461.55" shortage-penalty="0" std-dev="23.4" deviation="46.8" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L067" name="Detroit, MI to Columbus, OH" volume="182" spot-price="826" current-price="682.5" shortage-penalty="0" std-dev="22.36" deviation="44.72" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L068" name="Columbus, OH to Detroit, MI" volume="182" spot-price="896" current-price="764.87" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L069" name="El Paso, TX to Oklahoma City, OK" volume="468" spot-price="2231" current-price="1729.01" shortage-penalty="0" std-dev="122.2" deviation="244.4" groups="South" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L070" name="Oklahoma City, OK to El Paso, TX" volume="468" spot-price="2082" current-price="1612.05" shortage-penalty="0" std-dev="172.12" deviation="344.24" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L071" name="Kansas City, MO to Denver, CO" volume="78" spot-price="2131" current-price="1764.34" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L072" name="Denver, CO to Kansas City, MO" volume="78" spot-price="2265" current-price="1970.2" shortage-penalty="0" std-dev="16.12" deviation="32.24" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L073" name="Salt Lake City, UT to Reno, NV" volume="104" spot-price="1516" current-price="1465.29" shortage-penalty="0" std-dev="15.6" deviation="31.2" groups="West" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L074" name="Reno, NV to Salt Lake City, UT" volume="104" spot-price="1692" current-price="1419.1" shortage-penalty="0" std-dev="16.12" deviation="32.24" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L075" name="Pittsburgh, PA to Kansas City, MO" volume="78" spot-price="2719" current-price="2422.72" shortage-penalty="0" std-dev="10.4" deviation="20.8" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L076" name="Kansas City, MO to Pittsburgh, PA" volume="78" spot-price="2706" current-price="2048.66" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Midwest" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L077" name="Allentown, PA to Baltimore, MD" volume="156" spot-price="630" current-price="561.36" shortage-penalty="0" std-dev="65.52" deviation="131.04" groups="Northeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L078" name="Baltimore, MD to Allentown, PA" volume="156" spot-price="760" current-price="613.76" shortage-penalty="0" std-dev="29.64" deviation="59.28" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L079" name="Dallas, TX to Shreveport, LA" volume="156" spot-price="932" current-price="801.96" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L080" name="Shreveport, LA to Dallas, TX" volume="156" spot-price="949" current-price="850.25" shortage-penalty="0" std-dev="43.68" deviation="87.36" groups="South" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L081" name="Denver, CO to Houston, TX" volume="104" spot-price="3123" current-price="2514.97" shortage-penalty="0" std-dev="38.48" deviation="76.96" groups="West" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L082" name="Charlotte, NC to Detroit, MI" volume="78" spot-price="2034" current-price="1536.14" shortage-penalty="0" std-dev="24.44" deviation="48.88" groups="Southeast" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L083" name="Minneapolis, MN to Indianapolis, IN" volume="208" spot-price="2179" current-price="1734.05" shortage-penalty="0" std-dev="73.84" deviation="147.68" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L084" name="El Paso, TX to Harrisburg, PA" volume="442" spot-price="5595" current-price="4513.79" shortage-penalty="0" std-dev="56.68" deviation="113.36" groups="South" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L085" name="Detroit, MI to Nashville, TN" volume="26" spot-price="1798" current-price="1561.72" shortage-penalty="0" std-dev="10.92" deviation="21.84" groups="Midwest" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L086" name="Columbus, OH to Charlotte, NC" volume="104" spot-price="1509" current-price="1287.18" shortage-penalty="0" std-dev="13.52" deviation="27.04" groups="Midwest" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L087" name="Allentown, PA to Columbus, OH" volume="130" spot-price="1554" current-price="1227.77" shortage-penalty="0" std-dev="31.2" deviation="62.4" groups="Northeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L088" name="Detroit, MI to Atlanta, GA" volume="26" spot-price="1951" current-price="1635.23" shortage-penalty="0" std-dev="3.64" deviation="7.28" groups="Midwest" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L089" name="Phoenix, AZ to Dallas, TX" volume="312" spot-price="3324" current-price="2653.64" shortage-penalty="0" std-dev="32.24" deviation="64.48" groups="West" incumbent="JNPR">
      <gamma/>
    </lane>
    <lane id="L090" name="Detroit, MI to Dallas, TX" volume="208" spot-price="3580" current-price="2894.32" shortage-penalty="0" std-dev="72.8" deviation="145.6" groups="Midwest" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L091" name="Jacksonville, FL to Phoenix, AZ" volume="234" spot-price="5431" current-price="4382.41" shortage-penalty="0" std-dev="91" deviation="182" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L092" name="Kansas City, MO to Memphis, TN" volume="156" spot-price="1421" current-price="1160.31" shortage-penalty="0" std-dev="17.16" deviation="34.32" groups="Midwest" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L093" name="Memphis, TN to Chicago, IL" volume="182" spot-price="1834" current-price="1666.89" shortage-penalty="0" std-dev="54.08" deviation="108.16" groups="Southeast" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L094" name="Indianapolis, IN to Reno, NV" volume="156" spot-price="5997" current-price="4761.25" shortage-penalty="0" std-dev="58.76" deviation="117.52" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L095" name="Houston, TX to St. Louis, MO" volume="156" spot-price="2512" current-price="2098.22" shortage-penalty="0" std-dev="37.44" deviation="74.88" groups="South" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L096" name="Harrisburg, PA to Portland, OR" volume="104" spot-price="6762" current-price="5341.63" shortage-penalty="0" std-dev="46.8" deviation="93.6" groups="Northeast" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L097" name="Newark, NJ to Columbus, OH" volume="494" spot-price="1659" current-price="1524.84" shortage-penalty="0" std-dev="57.2" deviation="114.4" groups="Northeast" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L098" name="Newark, NJ to El Paso, TX" volume="52" spot-price="6081" current-price="5207.61" shortage-penalty="0" std-dev="7.8" deviation="15.6" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L099" name="Chicago, IL to Kansas City, MO" volume="78" spot-price="1674" current-price="1456.08" shortage-penalty="0" std-dev="30.68" deviation="61.36" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L100" name="Boston, MA to Columbus, OH" volume="104" spot-price="2310" current-price="1804.98" shortage-penalty="0" std-dev="22.36" deviation="44.72" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L101" name="Jacksonville, FL to Nashville, TN" volume="78" spot-price="1792" current-price="1471.34" shortage-penalty="0" std-dev="26" deviation="52" groups="Southeast" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L102" name="Detroit, MI to Memphis, TN" volume="156" spot-price="2535" current-price="2032.1" shortage-penalty="0" std-dev="51.48" deviation="102.96" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L103" name="Allentown, PA to Savannah, GA" volume="208" spot-price="2382" current-price="2048.81" shortage-penalty="0" std-dev="21.32" deviation="42.64" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L104" name="Minneapolis, MN to Chicago, IL" volume="182" spot-price="1701" current-price="1269.13" shortage-penalty="0" std-dev="53.56" deviation="107.12" groups="Midwest" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L105" name="Charlotte, NC to Nashville, TN" volume="52" spot-price="1236" current-price="1089.19" shortage-penalty="0" std-dev="17.16" deviation="34.32" groups="Southeast" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L106" name="Savannah, GA to Pittsburgh, PA" volume="156" spot-price="2181" current-price="1766.51" shortage-penalty="0" std-dev="25.48" deviation="50.96" groups="Southeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L107" name="Houston, TX to Salt Lake City, UT" volume="234" spot-price="3790" current-price="3214.33" shortage-penalty="0" std-dev="86.84" deviation="173.68" groups="South" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L108" name="Harrisburg, PA to Kansas City, MO" volume="104" spot-price="3377" current-price="3012.92" shortage-penalty="0" std-dev="11.44" deviation="22.88" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L109" name="Atlanta, GA to Detroit, MI" volume="78" spot-price="2035" current-price="1833.32" shortage-penalty="0" std-dev="29.64" deviation="59.28" groups="Southeast" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L110" name="Detroit, MI to Newark, NJ" volume="104" spot-price="1573" current-price="1506.95" shortage-penalty="0" std-dev="43.16" deviation="86.32" groups="Midwest" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L111" name="Chicago, IL to Houston, TX" volume="364" spot-price="3074" current-price="2461.7" shortage-penalty="0" std-dev="39.52" deviation="79.04" groups="Midwest" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L112" name="Baltimore, MD to Buffalo, NY" volume="78" spot-price="1206" current-price="1032.56" shortage-penalty="0" std-dev="34.32" deviation="68.64" groups="Northeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L113" name="Minneapolis, MN to St. Louis, MO" volume="208" spot-price="1751" current-price="1342.39" shortage-penalty="0" std-dev="85.28" deviation="170.56" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L114" name="Nashville, TN to Memphis, TN" volume="364" spot-price="1049" current-price="901.47" shortage-penalty="0" std-dev="140.92" deviation="281.84" groups="Southeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L115" name="Buffalo, NY to Allentown, PA" volume="234" spot-price="1251" current-price="991.3" shortage-penalty="0" std-dev="49.4" deviation="98.8" groups="Northeast" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L116" name="Harrisburg, PA to Columbus, OH" volume="182" spot-price="1471" current-price="1081.55" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L117" name="Harrisburg, PA to Newark, NJ" volume="260" spot-price="904" current-price="755.45" shortage-penalty="0" std-dev="105.04" deviation="210.08" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L118" name="Oklahoma City, OK to Shreveport, LA" volume="26" spot-price="1250" current-price="1111.49" shortage-penalty="0" std-dev="6.24" deviation="12.48" groups="South" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L119" name="El Paso, TX to Kansas City, MO" volume="52" spot-price="2919" current-price="2811.03" shortage-penalty="0" std-dev="21.32" deviation="42.64" groups="South" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L120" name="Nashville, TN to Buffalo, NY" volume="52" spot-price="2018" current-price="1893.9" shortage-penalty="0" std-dev="11.96" deviation="23.92" groups="Southeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L121" name="Oklahoma City, OK to Houston, TX" volume="208" spot-price="1785" current-price="1515.91" shortage-penalty="0" std-dev="52" deviation="104" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L122" name="Baltimore, MD to Chicago, IL" volume="312" spot-price="2231" current-price="1791.29" shortage-penalty="0" std-dev="41.6" deviation="83.2" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L123" name="Orlando, FL to Boston, MA" volume="52" spot-price="3282" current-price="2678.96" shortage-penalty="0" std-dev="22.88" deviation="45.76" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L124" name="Harrisburg, PA to Buffalo, NY" volume="312" spot-price="950" current-price="739.89" shortage-penalty="0" std-dev="98.28" deviation="196.56" groups="Northeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L125" name="St. Louis, MO to Oklahoma City, OK" volume="234" spot-price="1887" current-price="1576.51" shortage-penalty="0" std-dev="23.92" deviation="47.84" groups="Midwest" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L126" name="Phoenix, AZ to Reno, NV" volume="156" spot-price="2031" current-price="1879.81" shortage-penalty="0" std-dev="65" deviation="130" groups="West" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L127" name="Columbus, OH to Buffalo, NY" volume="364" spot-price="1278" current-price="1095.26" shortage-penalty="0" std-dev="138.84" deviation="277.68" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L128" name="Detroit, MI to St. Louis, MO" volume="52" spot-price="1726" current-price="1634.86" shortage-penalty="0" std-dev="16.12" deviation="32.24" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L129" name="Columbus, OH to Savannah, GA" volume="208" spot-price="1908" current-price="1755.05" shortage-penalty="0" std-dev="49.4" deviation="98.8" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L130" name="Laredo, TX to El Paso, TX" volume="208" spot-price="1833" current-price="1557.24" shortage-penalty="0" std-dev="55.12" deviation="110.24" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L131" name="Jacksonville, FL to Pittsburgh, PA" volume="260" spot-price="2224" current-price="2068.42" shortage-penalty="0" std-dev="78" deviation="156" groups="Southeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L132" name="Portland, OR to Reno, NV" volume="104" spot-price="1569" current-price="1355.26" shortage-penalty="0" std-dev="20.8" deviation="41.6" groups="West" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L133" name="Allentown, PA to Pittsburgh, PA" volume="182" spot-price="1155" current-price="970.73" shortage-penalty="0" std-dev="80.08" deviation="160.16" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L134" name="Los Angeles, CA to Portland, OR" volume="52" spot-price="2464" current-price="2138.99" shortage-penalty="0" std-dev="13.52" deviation="27.04" groups="West" incumbent="JNPR">
      <gamma/>
    </lane>
    <lane id="L135" name="Allentown, PA to Buffalo, NY" volume="104" spot-price="999" current-price="838.38" shortage-penalty="0" std-dev="27.04" deviation="54.08" groups="Northeast" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L136" name="St. Louis, MO to Memphis, TN" volume="182" spot-price="981" current-price="887.81" shortage-penalty="0" std-dev="81.12" deviation="162.24" groups="Midwest" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L137" name="El Paso, TX to Denver, CO" volume="156" spot-price="2287" current-price="1938.29" shortage-penalty="0" std-dev="35.88" deviation="71.76" groups="South" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L138" name="Indianapolis, IN to Nashville, TN" volume="78" spot-price="1030" current-price="922.9" shortage-penalty="0" std-dev="27.04" deviation="54.08" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L139" name="Detroit, MI to Pittsburgh, PA" volume="104" spot-price="1015" current-price="790.14" shortage-penalty="0" std-dev="29.64" deviation="59.28" groups="Midwest" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L140" name="Harrisburg, PA to Boston, MA" volume="78" spot-price="1417" current-price="1247.81" shortage-penalty="0" std-dev="34.32" deviation="68.64" groups="Northeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L141" name="Atlanta, GA to Orlando, FL" volume="208" spot-price="1529" current-price="1196.57" shortage-penalty="0" std-dev="43.68" deviation="87.36" groups="Southeast" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L142" name="Laredo, TX to Minneapolis, MN" volume="182" spot-price="4272" current-price="3606.65" shortage-penalty="0" std-dev="38.48" deviation="76.96" groups="South" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L143" name="Oklahoma City, OK to Chicago, IL" volume="104" spot-price="2328" current-price="1869.48" shortage-penalty="0" std-dev="32.76" deviation="65.52" groups="South" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L144" name="Boston, MA to Pittsburgh, PA" volume="208" spot-price="1604" current-price="1433.17" shortage-penalty="0" std-dev="22.88" deviation="45.76" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L145" name="Columbus, OH to Chicago, IL" volume="130" spot-price="1102" current-price="1000.9" shortage-penalty="0" std-dev="47.84" deviation="95.68" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L146" name="Savannah, GA to Shreveport, LA" volume="78" spot-price="2510" current-price="2049.04" shortage-penalty="0" std-dev="28.08" deviation="56.16" groups="Southeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L147" name="Dallas, TX to Oklahoma City, OK" volume="312" spot-price="959" current-price="758.17" shortage-penalty="0" std-dev="113.88" deviation="227.76" groups="South" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L148" name="Phoenix, AZ to Stockton, CA" volume="364" spot-price="2248" current-price="2015.48" shortage-penalty="0" std-dev="41.08" deviation="82.16" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L149" name="Atlanta, GA to Columbus, OH" volume="130" spot-price="1828" current-price="1508.27" shortage-penalty="0" std-dev="35.88" deviation="71.76" groups="Southeast" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L150" name="Stockton, CA to Reno, NV" volume="78" spot-price="882" current-price="667.74" shortage-penalty="0" std-dev="34.32" deviation="68.64" groups="West" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L151" name="Pittsburgh, PA to Indianapolis, IN" volume="182" spot-price="1346" current-price="1157.68" shortage-penalty="0" std-dev="36.92" deviation="73.84" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L152" name="Dallas, TX to Charlotte, NC" volume="208" spot-price="2806" current-price="2305.28" shortage-penalty="0" std-dev="85.8" deviation="171.6" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L153" name="Laredo, TX to Portland, OR" volume="104" spot-price="5239" current-price="4275.07" shortage-penalty="0" std-dev="20.28" deviation="40.56" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L154" name="Kansas City, MO to Charlotte, NC" volume="338" spot-price="2734" current-price="2442.13" shortage-penalty="0" std-dev="140.4" deviation="280.8" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L155" name="El Paso, TX to Stockton, CA" volume="286" spot-price="3159" current-price="2532.45" shortage-penalty="0" std-dev="77.48" deviation="154.96" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L156" name="Kansas City, MO to Oklahoma City, OK" volume="702" spot-price="1240" current-price="1057.89" shortage-penalty="0" std-dev="305.24" deviation="610.48" groups="Midwest" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L157" name="Memphis, TN to Allentown, PA" volume="364" spot-price="3225" current-price="2621.55" shortage-penalty="0" std-dev="92.04" deviation="184.08" groups="Southeast" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L158" name="Indianapolis, IN to Detroit, MI" volume="156" spot-price="1016" current-price="860.3" shortage-penalty="0" std-dev="17.68" deviation="35.36" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L159" name="Phoenix, AZ to Houston, TX" volume="260" spot-price="3368" current-price="2890.48" shortage-penalty="0" std-dev="32.24" deviation="64.48" groups="West" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L160" name="Charlotte, NC to Allentown, PA" volume="208" spot-price="1784" current-price="1609.41" shortage-penalty="0" std-dev="67.08" deviation="134.16" groups="Southeast" incumbent="INKP">
      <gamma/>
    </lane>
    <lane id="L161" name="Charlotte, NC to Buffalo, NY" volume="286" spot-price="1893" current-price="1631.65" shortage-penalty="0" std-dev="123.76" deviation="247.52" groups="Southeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L162" name="Memphis, TN to Indianapolis, IN" volume="416" spot-price="1540" current-price="1261.6" shortage-penalty="0" std-dev="123.24" deviation="246.48" groups="Southeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L163" name="Laredo, TX to Columbus, OH" volume="260" spot-price="4423" current-price="3662.42" shortage-penalty="0" std-dev="78.52" deviation="157.04" groups="South" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L164" name="Kansas City, MO to Dallas, TX" volume="260" spot-price="1988" current-price="1605.63" shortage-penalty="0" std-dev="68.64" deviation="137.28" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L165" name="Columbus, OH to Memphis, TN" volume="104" spot-price="1759" current-price="1570.78" shortage-penalty="0" std-dev="37.44" deviation="74.88" groups="Midwest" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L166" name="Reno, NV to Portland, OR" volume="338" spot-price="1872" current-price="1453.84" shortage-penalty="0" std-dev="108.68" deviation="217.36" groups="West" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L167" name="Savannah, GA to Allentown, PA" volume="156" spot-price="2197" current-price="1706.93" shortage-penalty="0" std-dev="16.12" deviation="32.24" groups="Southeast" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L168" name="Dallas, TX to Columbus, OH" volume="156" spot-price="3091" current-price="2616.15" shortage-penalty="0" std-dev="66.04" deviation="132.08" groups="South" incumbent="GLDH">
      <gamma/>
    </lane>
    <lane id="L169" name="Savannah, GA to Denver, CO" volume="182" spot-price="4788" current-price="4057.89" shortage-penalty="0" std-dev="81.64" deviation="163.28" groups="Southeast" incumbent="JNPR">
      <gamma/>
    </lane>
    <lane id="L170" name="Atlanta, GA to Indianapolis, IN" volume="650" spot-price="1717" current-price="1536.11" shortage-penalty="0" std-dev="238.68" deviation="477.36" groups="Southeast" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L171" name="Memphis, TN to Kansas City, MO" volume="78" spot-price="1397" current-price="1307.98" shortage-penalty="0" std-dev="17.68" deviation="35.36" groups="Southeast" incumbent="DSKW">
      <gamma/>
    </lane>
    <lane id="L172" name="Indianapolis, IN to St. Louis, MO" volume="104" spot-price="1102" current-price="882.52" shortage-penalty="0" std-dev="19.24" deviation="38.48" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L173" name="Memphis, TN to Buffalo, NY" volume="182" spot-price="3131" current-price="2599.29" shortage-penalty="0" std-dev="63.96" deviation="127.92" groups="Southeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L174" name="Chicago, IL to Memphis, TN" volume="338" spot-price="1849" current-price="1576.64" shortage-penalty="0" std-dev="49.92" deviation="99.84" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L175" name="Los Angeles, CA to Phoenix, AZ" volume="312" spot-price="1472" current-price="1364.95" shortage-penalty="0" std-dev="40.56" deviation="81.12" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L176" name="Chicago, IL to Columbus, OH" volume="78" spot-price="1144" current-price="934.54" shortage-penalty="0" std-dev="29.12" deviation="58.24" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L177" name="Shreveport, LA to Laredo, TX" volume="78" spot-price="1901" current-price="1719.02" shortage-penalty="0" std-dev="16.64" deviation="33.28" groups="South" incumbent="HZLM">
      <gamma/>
    </lane>
    <lane id="L178" name="Oklahoma City, OK to Dallas, TX" volume="78" spot-price="1092" current-price="869.42" shortage-penalty="0" std-dev="28.6" deviation="57.2" groups="South" incumbent="ALDR">
      <gamma/>
    </lane>
    <lane id="L179" name="St. Louis, MO to Columbus, OH" volume="312" spot-price="1490" current-price="1332.24" shortage-penalty="0" std-dev="95.16" deviation="190.32" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L180" name="Detroit, MI to Chicago, IL" volume="182" spot-price="1044" current-price="891.38" shortage-penalty="0" std-dev="57.72" deviation="115.44" groups="Midwest" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L181" name="Detroit, MI to Jacksonville, FL" volume="78" spot-price="2937" current-price="2699.31" shortage-penalty="0" std-dev="22.88" deviation="45.76" groups="Midwest" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L182" name="St. Louis, MO to Detroit, MI" volume="182" spot-price="1943" current-price="1588.66" shortage-penalty="0" std-dev="56.68" deviation="113.36" groups="Midwest" incumbent="OTTR">
      <gamma/>
    </lane>
    <lane id="L183" name="Newark, NJ to Harrisburg, PA" volume="156" spot-price="854" current-price="805.96" shortage-penalty="0" std-dev="63.44" deviation="126.88" groups="Northeast" incumbent="JNPR">
      <gamma/>
    </lane>
    <lane id="L184" name="Chicago, IL to Minneapolis, MN" volume="312" spot-price="1375" current-price="1253.54" shortage-penalty="0" std-dev="133.12" deviation="266.24" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L185" name="Buffalo, NY to Harrisburg, PA" volume="78" spot-price="927" current-price="843.17" shortage-penalty="0" std-dev="18.2" deviation="36.4" groups="Northeast" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L186" name="Nashville, TN to Indianapolis, IN" volume="1144" spot-price="1181" current-price="943.22" shortage-penalty="0" std-dev="451.36" deviation="902.72" groups="Southeast" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L187" name="Kansas City, MO to Baltimore, MD" volume="312" spot-price="3181" current-price="2784.81" shortage-penalty="0" std-dev="92.56" deviation="185.12" groups="Midwest" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L188" name="Shreveport, LA to Savannah, GA" volume="338" spot-price="2779" current-price="2399.39" shortage-penalty="0" std-dev="74.88" deviation="149.76" groups="South" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L189" name="Dallas, TX to Nashville, TN" volume="182" spot-price="2159" current-price="1750.96" shortage-penalty="0" std-dev="72.28" deviation="144.56" groups="South" incumbent="LRKF">
      <gamma/>
    </lane>
    <lane id="L190" name="Buffalo, NY to Indianapolis, IN" volume="208" spot-price="1812" current-price="1539.45" shortage-penalty="0" std-dev="31.72" deviation="63.44" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L191" name="Pittsburgh, PA to Nashville, TN" volume="130" spot-price="1837" current-price="1405.88" shortage-penalty="0" std-dev="41.6" deviation="83.2" groups="Northeast" incumbent="MSSV">
      <gamma/>
    </lane>
    <lane id="L192" name="Buffalo, NY to Kansas City, MO" volume="78" spot-price="2697" current-price="2401.28" shortage-penalty="0" std-dev="24.96" deviation="49.92" groups="Northeast" incumbent="CNDR">
      <gamma/>
    </lane>
    <lane id="L193" name="Baltimore, MD to Savannah, GA" volume="26" spot-price="2032" current-price="1812.65" shortage-penalty="0" std-dev="9.88" deviation="19.76" groups="Northeast" incumbent="ELMQ">
      <gamma/>
    </lane>
    <lane id="L194" name="Dallas, TX to Houston, TX" volume="130" spot-price="1142" current-price="1012.89" shortage-penalty="0" std-dev="44.2" deviation="88.4" groups="South" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L195" name="Detroit, MI to Charlotte, NC" volume="260" spot-price="1669" current-price="1443.45" shortage-penalty="0" std-dev="88.4" deviation="176.8" groups="Midwest" incumbent="KSTW">
      <gamma/>
    </lane>
    <lane id="L196" name="St. Louis, MO to Shreveport, LA" volume="130" spot-price="1885" current-price="1513.32" shortage-penalty="0" std-dev="40.04" deviation="80.08" groups="Midwest" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L197" name="Stockton, CA to Salt Lake City, UT" volume="182" spot-price="2026" current-price="1799.02" shortage-penalty="0" std-dev="31.2" deviation="62.4" groups="West" incumbent="FNNL">
      <gamma/>
    </lane>
    <lane id="L198" name="Kansas City, MO to Chicago, IL" volume="78" spot-price="1912" current-price="1478.33" shortage-penalty="0" std-dev="17.16" deviation="34.32" groups="Midwest" incumbent="NTTL">
      <gamma/>
    </lane>
    <lane id="L199" name="Indianapolis, IN to Houston, TX" volume="130" spot-price="2968" current-price="2553.03" shortage-penalty="0" std-dev="42.64" deviation="85.28" groups="Midwest" incumbent="BRMB">
      <gamma/>
    </lane>
    <lane id="L200" name="St. Louis, MO to Savannah, GA" volume="130" spot-price="2263" current-price="1996.29" shortage-penalty="0" std-dev="45.24" deviation="90.48" groups="Midwest" incumbent="DSKW">
      <gamma/>
    </lane>
  </lanes>
  <carriers>
    <carrier id="ALDR" name="Alderwick Freight" groups="Asset">
      <bid id="L001" lanes="L001" price="701.04" min-volume="0" shortage-penalty="701.04"/>
      <bid id="L005" lanes="L005" price="777.28" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L006" lanes="L006" price="816.96" min-volume="0" shortage-penalty="816.96"/>
      <bid id="L007" lanes="L007" price="502.74" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L008" lanes="L008" price="476.46" min-volume="0" shortage-penalty="476.46"/>
      <bid id="L010" lanes="L010" price="1681.26" min-volume="0" shortage-penalty="1681.26"/>
      <bid id="L012" lanes="L012" price="605.71" min-volume="0" shortage-penalty="605.71"/>
      <bid id="L014" lanes="L014" price="963.91" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L015" lanes="L015" price="548.33" min-volume="0" shortage-penalty="548.33"/>
      <bid id="L017" lanes="L017" price="610.06" min-volume="0" shortage-penalty="610.06"/>
      <bid id="L018" lanes="L018" price="884.9" min-volume="0" shortage-penalty="884.9"/>
      <bid id="L019" lanes="L019" price="1119.91" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L023" lanes="L023" price="800.95" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L024" lanes="L024" price="659.91" min-volume="0" shortage-penalty="659.91"/>
      <bid id="L025" lanes="L025" price="890.59" min-volume="0" shortage-penalty="890.59"/>
      <bid id="L026" lanes="L026" price="767.45" min-volume="0" shortage-penalty="767.45"/>
      <bid id="L031" lanes="L031" price="861.99" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L034" lanes="L034" price="911.13" min-volume="0" shortage-penalty="911.13"/>
      <bid id="L035" lanes="L035" price="4162.12" min-volume="0" shortage-penalty="4162.12"/>
      <bid id="L036" lanes="L036" price="3757.19" min-volume="0" shortage-penalty="3757.19"/>
      <bid id="L037" lanes="L037" price="693.68" min-volume="0" shortage-penalty="693.68"/>
      <bid id="L039" lanes="L039" price="1043.02" min-volume="0" shortage-penalty="1043.02"/>
      <bid id="L040" lanes="L040" price="1068.68" min-volume="0" shortage-penalty="1068.68"/>
      <bid id="L042" lanes="L042" price="873.24" min-volume="0" shortage-penalty="873.24"/>
      <bid id="L045" lanes="L045" price="1193.09" min-volume="0" shortage-penalty="1193.09"/>
      <bid id="L047" lanes="L047" price="5267.94" min-volume="0" shortage-penalty="5267.94"/>
      <bid id="L049" lanes="L049" price="1294.02" min-volume="0" shortage-penalty="1294.02"/>
      <bid id="L050" lanes="L050" price="1145.85" min-volume="0" shortage-penalty="1145.85"/>
      <bid id="L054" lanes="L054" price="3170.1" min-volume="0" shortage-penalty="3170.1"/>
      <bid id="L056" lanes="L056" price="1046.32" min-volume="0" shortage-penalty="1046.32"/>
      <bid id="L057" lanes="L057" price="1233.55" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L060" lanes="L060" price="779.18" min-volume="0" shortage-penalty="779.18"/>
      <bid id="L064" lanes="L064" price="1033.71" min-volume="0" shortage-penalty="1033.71"/>
      <bid id="L065" lanes="L065" price="551.65" min-volume="0" shortage-penalty="551.65"/>
      <bid id="L066" lanes="L066" price="460.21" min-volume="0" shortage-penalty="460.21"/>
      <bid id="L068" lanes="L068" price="710.3" min-volume="0" shortage-penalty="710.3"/>
      <bid id="L071" lanes="L071" price="1489.23" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L073" lanes="L073" price="1280.63" min-volume="0" shortage-penalty="1280.63"/>
      <bid id="L074" lanes="L074" price="1322.05" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L075" lanes="L075" price="2147.14" min-volume="0" shortage-penalty="2147.14"/>
      <bid id="L077" lanes="L077" price="540.97" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L078" lanes="L078" price="583.34" min-volume="0" shortage-penalty="583.34"/>
      <bid id="L079" lanes="L079" price="721.89" min-volume="0" shortage-penalty="721.89"/>
      <bid id="L080" lanes="L080" price="814.87" min-volume="0" shortage-penalty="814.87"/>
      <bid id="L081" lanes="L081" price="2666.75" min-volume="0" shortage-penalty="2666.75"/>
      <bid id="L082" lanes="L082" price="1669.33" min-volume="0" shortage-penalty="1669.33"/>
      <bid id="L083" lanes="L083" price="1639.87" min-volume="0" shortage-penalty="1639.87"/>
      <bid id="L084" lanes="L084" price="4485.66" min-volume="0" shortage-penalty="4485.66"/>
      <bid id="L085" lanes="L085" price="1532.66" min-volume="0" shortage-penalty="1532.66"/>
      <bid id="L086" lanes="L086" price="1227.02" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L087" lanes="L087" price="1176.88" min-volume="0" shortage-penalty="1176.88"/>
      <bid id="L089" lanes="L089" price="2663.68" min-volume="0" shortage-penalty="2663.68"/>
      <bid id="L090" lanes="L090" price="3172.11" min-volume="0" shortage-penalty="3172.11"/>
      <bid id="L092" lanes="L092" price="1156.04" min-volume="0" shortage-penalty="1156.04"/>
      <bid id="L093" lanes="L093" price="1424.95" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L095" lanes="L095" price="2126.51" min-volume="0" shortage-penalty="2126.51"/>
      <bid id="L096" lanes="L096" price="6090.11" min-volume="0" shortage-penalty="6090.11"/>
      <bid id="L098" lanes="L098" price="4975.81" min-volume="0" shortage-penalty="4975.81"/>
      <bid id="L100" lanes="L100" price="1877.21" min-volume="0" shortage-penalty="1877.21"/>
      <bid id="L104" lanes="L104" price="1285.07" min-volume="0" shortage-penalty="1285.07"/>
      <bid id="L106" lanes="L106" price="1778.99" min-volume="0" shortage-penalty="1778.99"/>
      <bid id="L107" lanes="L107" price="3229.23" min-volume="0" shortage-penalty="3229.23"/>
      <bid id="L112" lanes="L112" price="944.73" min-volume="0" shortage-penalty="944.73"/>
      <bid id="L113" lanes="L113" price="1295.1" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L114" lanes="L114" price="935.05" min-volume="0" shortage-penalty="935.05"/>
      <bid id="L115" lanes="L115" price="896.76" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L116" lanes="L116" price="1127.9" min-volume="0" shortage-penalty="1127.9"/>
      <bid id="L117" lanes="L117" price="731.82" min-volume="0" shortage-penalty="731.82"/>
      <bid id="L120" lanes="L120" price="1843.51" min-volume="0" shortage-penalty="1843.51"/>
      <bid id="L121" lanes="L121" price="1440.32" min-volume="0" shortage-penalty="1440.32"/>
      <bid id="L122" lanes="L122" price="1694.36" min-volume="0" shortage-penalty="1694.36"/>
      <bid id="L123" lanes="L123" price="2639.68" min-volume="0" shortage-penalty="2639.68"/>
      <bid id="L124" lanes="L124" price="763.08" min-volume="0" shortage-penalty="763.08"/>
      <bid id="L125" lanes="L125" price="1598.42" min-volume="0" shortage-penalty="1598.42"/>
      <bid id="L128" lanes="L128" price="1427.84" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L131" lanes="L131" price="1920.67" min-volume="0" shortage-penalty="1920.67"/>
      <bid id="L133" lanes="L133" price="1076.04" min-volume="0" shortage-penalty="1076.04"/>
      <bid id="L137" lanes="L137" price="1904.34" min-volume="0" shortage-penalty="1904.34"/>
      <bid id="L140" lanes="L140" price="1079.74" min-volume="0" shortage-penalty="1079.74"/>
      <bid id="L142" lanes="L142" price="3300.94" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L143" lanes="L143" price="1901.91" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L146" lanes="L146" price="1908.9" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L148" lanes="L148" price="2027.66" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L151" lanes="L151" price="1084.74" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L152" lanes="L152" price="2202.63" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L155" lanes="L155" price="2602.7" min-volume="0" shortage-penalty="2602.7"/>
      <bid id="L156" lanes="L156" price="1059.21" min-volume="634.4" max-volume="780" shortage-penalty="350"/>
      <bid id="L157" lanes="L157" price="2796.66" min-volume="0" shortage-penalty="2796.66"/>
      <bid id="L158" lanes="L158" price="766.04" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L159" lanes="L159" price="2544.15" min-volume="0" shortage-penalty="2544.15"/>
      <bid id="L161" lanes="L161" price="1585.42" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L162" lanes="L162" price="1271.3" min-volume="0" shortage-penalty="1271.3"/>
      <bid id="L163" lanes="L163" price="3364.66" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L166" lanes="L166" price="1560.48" min-volume="0" shortage-penalty="1560.48"/>
      <bid id="L167" lanes="L167" price="1517.91" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L168" lanes="L168" price="2564.15" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L169" lanes="L169" price="3786.46" min-volume="0" shortage-penalty="3786.46"/>
      <bid id="L171" lanes="L171" price="1112.26" min-volume="0" shortage-penalty="1112.26"/>
      <bid id="L172" lanes="L172" price="915.08" min-volume="0" shortage-penalty="915.08"/>
      <bid id="L173" lanes="L173" price="2676.36" min-volume="0" shortage-penalty="2676.36"/>
      <bid id="L176" lanes="L176" price="878.67" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L178" lanes="L178" price="951.43" min-volume="0" shortage-penalty="951.43"/>
      <bid id="L179" lanes="L179" price="1239.41" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L180" lanes="L180" price="783" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L185" lanes="L185" price="725.92" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L187" lanes="L187" price="2958.94" min-volume="0" shortage-penalty="2958.94"/>
      <bid id="L188" lanes="L188" price="2354.07" min-volume="0" shortage-penalty="2354.07"/>
      <bid id="L189" lanes="L189" price="1705.01" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L190" lanes="L190" price="1535.23" min-volume="0" shortage-penalty="1535.23"/>
      <bid id="L191" lanes="L191" price="1331.9" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L193" lanes="L193" price="1808.57" min-volume="0" shortage-penalty="1808.57"/>
      <bid id="L195" lanes="L195" price="1449.57" min-volume="0" shortage-penalty="1449.57"/>
      <bid id="L197" lanes="L197" price="1767.17" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L198" lanes="L198" price="1450.76" min-volume="0" shortage-penalty="1450.76"/>
      <bid id="L200" lanes="L200" price="2105.41" min-volume="0" shortage-penalty="2105.41"/>
      <bid id="RT3" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L005" price="776.95"/>
        <rate lane="L006" price="787.91"/>
      </bid>
      <bid id="RT4" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L007" price="500.96"/>
        <rate lane="L008" price="457.36"/>
      </bid>
      <bid id="RT18" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L035" price="3902.92"/>
        <rate lane="L036" price="3528.21"/>
      </bid>
      <bid id="RT20" min-volume="166.4" max-volume="260" shortage-penalty="500">
        <rate lane="L039" price="963.1"/>
        <rate lane="L040" price="986.4"/>
      </bid>
      <bid id="RT33" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L065" price="508.91"/>
        <rate lane="L066" price="425.04"/>
      </bid>
      <bid id="RT37" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L073" price="1185.37"/>
        <rate lane="L074" price="1265.09"/>
      </bid>
      <bid id="RT39" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L077" price="534.35"/>
        <rate lane="L078" price="555.29"/>
      </bid>
    </carrier>
    <carrier id="BRMB" name="Bramblegate Lines" groups="Asset">
      <bid id="L001" lanes="L001" price="713.42" min-volume="0" shortage-penalty="713.42"/>
      <bid id="L002" lanes="L002" price="713.42" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L004" lanes="L004" price="1347.08" min-volume="0" shortage-penalty="1347.08"/>
      <bid id="L005" lanes="L005" price="802.4" min-volume="0" shortage-penalty="802.4"/>
      <bid id="L008" lanes="L008" price="689.06" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L011" lanes="L011" price="713" min-volume="0" shortage-penalty="713"/>
      <bid id="L013" lanes="L013" price="945.36" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L014" lanes="L014" price="1098.88" min-volume="0" shortage-penalty="1098.88"/>
      <bid id="L015" lanes="L015" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L016" lanes="L016" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L017" lanes="L017" price="731.48" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L018" lanes="L018" price="793.46" min-volume="0" shortage-penalty="793.46"/>
      <bid id="L019" lanes="L019" price="1102.5" min-volume="0" shortage-penalty="1102.5"/>
      <bid id="L020" lanes="L020" price="882" min-volume="0" shortage-penalty="882"/>
      <bid id="L022" lanes="L022" price="2282.93" min-volume="0" shortage-penalty="2282.93"/>
      <bid id="L023" lanes="L023" price="847.44" min-volume="0" shortage-penalty="847.44"/>
      <bid id="L024" lanes="L024" price="733.16" min-volume="0" shortage-penalty="733.16"/>
      <bid id="L025" lanes="L025" price="810.55" min-volume="0" shortage-penalty="810.55"/>
      <bid id="L026" lanes="L026" price="740.3" min-volume="0" shortage-penalty="740.3"/>
      <bid id="L028" lanes="L028" price="1404.2" min-volume="0" shortage-penalty="1404.2"/>
      <bid id="L030" lanes="L030" price="1752.08" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L034" lanes="L034" price="858.38" min-volume="0" shortage-penalty="858.38"/>
      <bid id="L035" lanes="L035" price="3739.2" min-volume="0" shortage-penalty="3739.2"/>
      <bid id="L037" lanes="L037" price="734.84" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L038" lanes="L038" price="753.46" min-volume="0" shortage-penalty="753.46"/>
      <bid id="L040" lanes="L040" price="951.72" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L041" lanes="L041" price="872.46" min-volume="353.6" max-volume="468" shortage-penalty="350"/>
      <bid id="L048" lanes="L048" price="4552.02" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L049" lanes="L049" price="1344" min-volume="0" shortage-penalty="1344"/>
      <bid id="L050" lanes="L050" price="1163.4" min-volume="0" shortage-penalty="1163.4"/>
      <bid id="L051" lanes="L051" price="795.96" min-volume="0" shortage-penalty="795.96"/>
      <bid id="L053" lanes="L053" price="2878.04" min-volume="0" shortage-penalty="2878.04"/>
      <bid id="L054" lanes="L054" price="3069" min-volume="0" shortage-penalty="3069"/>
      <bid id="L055" lanes="L055" price="1008.35" min-volume="447.2" max-volume="572" shortage-penalty="350"/>
      <bid id="L056" lanes="L056" price="1128.95" min-volume="0" shortage-penalty="1128.95"/>
      <bid id="L057" lanes="L057" price="1437" min-volume="0" shortage-penalty="1437"/>
      <bid id="L059" lanes="L059" price="756.7" min-volume="0" shortage-penalty="756.7"/>
      <bid id="L064" lanes="L064" price="880.6" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L066" lanes="L066" price="684.86" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L067" lanes="L067" price="732.74" min-volume="0" shortage-penalty="732.74"/>
      <bid id="L070" lanes="L070" price="1713.68" min-volume="0" shortage-penalty="1713.68"/>
      <bid id="L071" lanes="L071" price="1618.98" min-volume="0" shortage-penalty="1618.98"/>
      <bid id="L073" lanes="L073" price="1331.2" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L074" lanes="L074" price="1469.44" min-volume="0" shortage-penalty="1469.44"/>
      <bid id="L076" lanes="L076" price="2141.15" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L077" lanes="L077" price="705.02" min-volume="0" shortage-penalty="705.02"/>
      <bid id="L079" lanes="L079" price="757.56" min-volume="0" shortage-penalty="757.56"/>
      <bid id="L080" lanes="L080" price="823.9" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L082" lanes="L082" price="1557.42" min-volume="0" shortage-penalty="1557.42"/>
      <bid id="L084" lanes="L084" price="4192" min-volume="0" shortage-penalty="4192"/>
      <bid id="L086" lanes="L086" price="1180.11" min-volume="0" shortage-penalty="1180.11"/>
      <bid id="L088" lanes="L088" price="1641.93" min-volume="0" shortage-penalty="1641.93"/>
      <bid id="L089" lanes="L089" price="2546.4" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L091" lanes="L091" price="4190.55" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L092" lanes="L092" price="1136.64" min-volume="0" shortage-penalty="1136.64"/>
      <bid id="L093" lanes="L093" price="1554.4" min-volume="0" shortage-penalty="1554.4"/>
      <bid id="L094" lanes="L094" price="5062.32" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L095" lanes="L095" price="2146.08" min-volume="0" shortage-penalty="2146.08"/>
      <bid id="L096" lanes="L096" price="5556" min-volume="0" shortage-penalty="5556"/>
      <bid id="L097" lanes="L097" price="1357.62" min-volume="0" shortage-penalty="1357.62"/>
      <bid id="L099" lanes="L099" price="1282.05" min-volume="0" shortage-penalty="1282.05"/>
      <bid id="L101" lanes="L101" price="1626" min-volume="0" shortage-penalty="1626"/>
      <bid id="L102" lanes="L102" price="2046.78" min-volume="0" shortage-penalty="2046.78"/>
      <bid id="L103" lanes="L103" price="2008" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L105" lanes="L105" price="1168.09" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L106" lanes="L106" price="1784.32" min-volume="0" shortage-penalty="1784.32"/>
      <bid id="L107" lanes="L107" price="3539.94" min-volume="0" shortage-penalty="3539.94"/>
      <bid id="L108" lanes="L108" price="2614.92" min-volume="0" shortage-penalty="2614.92"/>
      <bid id="L109" lanes="L109" price="1692.12" min-volume="0" shortage-penalty="1692.12"/>
      <bid id="L110" lanes="L110" price="1437.64" min-volume="0" shortage-penalty="1437.64"/>
      <bid id="L112" lanes="L112" price="1056" min-volume="0" shortage-penalty="1056"/>
      <bid id="L113" lanes="L113" price="1467.2" min-volume="0" shortage-penalty="1467.2"/>
      <bid id="L115" lanes="L115" price="999.68" min-volume="0" shortage-penalty="999.68"/>
      <bid id="L116" lanes="L116" price="1100.87" min-volume="0" shortage-penalty="1100.87"/>
      <bid id="L118" lanes="L118" price="1153.44" min-volume="0" shortage-penalty="1153.44"/>
      <bid id="L120" lanes="L120" price="1925.12" min-volume="0" shortage-penalty="1925.12"/>
      <bid id="L121" lanes="L121" price="1451.24" min-volume="0" shortage-penalty="1451.24"/>
      <bid id="L122" lanes="L122" price="1851.3" min-volume="0" shortage-penalty="1851.3"/>
      <bid id="L125" lanes="L125" price="1512.5" min-volume="0" shortage-penalty="1512.5"/>
      <bid id="L126" lanes="L126" price="1860.18" min-volume="0" shortage-penalty="1860.18"/>
      <bid id="L128" lanes="L128" price="1531.45" min-volume="0" shortage-penalty="1531.45"/>
      <bid id="L129" lanes="L129" price="1818.18" min-volume="0" shortage-penalty="1818.18"/>
      <bid id="L131" lanes="L131" price="1835.82" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L132" lanes="L132" price="1301.69" min-volume="0" shortage-penalty="1301.69"/>
      <bid id="L138" lanes="L138" price="963.38" min-volume="0" shortage-penalty="963.38"/>
      <bid id="L139" lanes="L139" price="782.28" min-volume="0" shortage-penalty="782.28"/>
      <bid id="L140" lanes="L140" price="1157.76" min-volume="0" shortage-penalty="1157.76"/>
      <bid id="L142" lanes="L142" price="3353.92" min-volume="0" shortage-penalty="3353.92"/>
      <bid id="L143" lanes="L143" price="1986.09" min-volume="0" shortage-penalty="1986.09"/>
      <bid id="L145" lanes="L145" price="893.7" min-volume="0" shortage-penalty="893.7"/>
      <bid id="L147" lanes="L147" price="745.76" min-volume="0" shortage-penalty="745.76"/>
      <bid id="L148" lanes="L148" price="1875.16" min-volume="0" shortage-penalty="1875.16"/>
      <bid id="L151" lanes="L151" price="1062.55" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L157" lanes="L157" price="2476.9" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L159" lanes="L159" price="2677.4" min-volume="0" shortage-penalty="2677.4"/>
      <bid id="L163" lanes="L163" price="3702.6" min-volume="0" shortage-penalty="3702.6"/>
      <bid id="L165" lanes="L165" price="1429.74" min-volume="0" shortage-penalty="1429.74"/>
      <bid id="L166" lanes="L166" price="1596.81" min-volume="0" shortage-penalty="1596.81"/>
      <bid id="L168" lanes="L168" price="2617.05" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L169" lanes="L169" price="3973.2" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L171" lanes="L171" price="1234.32" min-volume="0" shortage-penalty="1234.32"/>
      <bid id="L172" lanes="L172" price="861.12" min-volume="0" shortage-penalty="861.12"/>
      <bid id="L180" lanes="L180" price="781" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L184" lanes="L184" price="1145.94" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L185" lanes="L185" price="772.5" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L188" lanes="L188" price="2370.96" min-volume="0" shortage-penalty="2370.96"/>
      <bid id="L189" lanes="L189" price="1657.6" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L190" lanes="L190" price="1388.52" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L191" lanes="L191" price="1607.44" min-volume="0" shortage-penalty="1607.44"/>
      <bid id="L192" lanes="L192" price="2173.3" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L193" lanes="L193" price="1652.43" min-volume="26" max-volume="52" shortage-penalty="350"/>
      <bid id="L194" lanes="L194" price="969.3" min-volume="0" shortage-penalty="969.3"/>
      <bid id="L196" lanes="L196" price="1464.58" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L199" lanes="L199" price="2659.84" min-volume="0" shortage-penalty="2659.84"/>
      <bid id="L200" lanes="L200" price="2033.6" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="RT1" min-volume="228.8" max-volume="364" shortage-penalty="500">
        <rate lane="L001" price="559.94"/>
        <rate lane="L002" price="593.07"/>
      </bid>
      <bid id="RT7" min-volume="104" max-volume="208" shortage-penalty="500">
        <rate lane="L013" price="916.13"/>
        <rate lane="L014" price="1029.38"/>
      </bid>
      <bid id="RT8" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L015" price="465.17"/>
        <rate lane="L016" price="402.31"/>
      </bid>
      <bid id="RT12" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L023" price="789.56"/>
        <rate lane="L024" price="655.52"/>
      </bid>
      <bid id="RT13" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L025" price="779.89"/>
        <rate lane="L026" price="706.54"/>
      </bid>
      <bid id="RT25" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L049" price="1230.65"/>
        <rate lane="L050" price="1070.31"/>
      </bid>
      <bid id="RT40" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L079" price="707.57"/>
        <rate lane="L080" price="796.76"/>
      </bid>
    </carrier>
    <carrier id="CNDR" name="Cinderfoot Trucking" groups="Asset">
      <bid id="L003" lanes="L003" price="1422.52" min-volume="0" shortage-penalty="1422.52"/>
      <bid id="L004" lanes="L004" price="1254.33" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L017" lanes="L017" price="614.7" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L018" lanes="L018" price="800.35" min-volume="0" shortage-penalty="800.35"/>
      <bid id="L019" lanes="L019" price="1008.13" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L020" lanes="L020" price="810.27" min-volume="0" shortage-penalty="810.27"/>
      <bid id="L024" lanes="L024" price="715.75" min-volume="0" shortage-penalty="715.75"/>
      <bid id="L027" lanes="L027" price="1621.35" min-volume="0" shortage-penalty="1621.35"/>
      <bid id="L028" lanes="L028" price="1339.24" min-volume="0" shortage-penalty="1339.24"/>
      <bid id="L034" lanes="L034" price="939.65" min-volume="0" shortage-penalty="939.65"/>
      <bid id="L037" lanes="L037" price="690.26" min-volume="0" shortage-penalty="690.26"/>
      <bid id="L038" lanes="L038" price="712.34" min-volume="0" shortage-penalty="712.34"/>
      <bid id="L039" lanes="L039" price="987.97" min-volume="0" shortage-penalty="987.97"/>
      <bid id="L040" lanes="L040" price="983.21" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L049" lanes="L049" price="1253.87" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L050" lanes="L050" price="1104.59" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L061" lanes="L061" price="1431" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L062" lanes="L062" price="1477.67" min-volume="0" shortage-penalty="1477.67"/>
      <bid id="L063" lanes="L063" price="967.85" min-volume="0" shortage-penalty="967.85"/>
      <bid id="L064" lanes="L064" price="959.65" min-volume="0" shortage-penalty="959.65"/>
      <bid id="L067" lanes="L067" price="670.73" min-volume="0" shortage-penalty="670.73"/>
      <bid id="L068" lanes="L068" price="680.73" min-volume="0" shortage-penalty="680.73"/>
      <bid id="L071" lanes="L071" price="1765.59" min-volume="0" shortage-penalty="1765.59"/>
      <bid id="L075" lanes="L075" price="2061.45" min-volume="0" shortage-penalty="2061.45"/>
      <bid id="L076" lanes="L076" price="1935.54" min-volume="0" shortage-penalty="1935.54"/>
      <bid id="L077" lanes="L077" price="575.22" min-volume="0" shortage-penalty="575.22"/>
      <bid id="L082" lanes="L082" price="1599.04" min-volume="0" shortage-penalty="1599.04"/>
      <bid id="L083" lanes="L083" price="1621.59" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L085" lanes="L085" price="1290.04" min-volume="26" max-volume="52" shortage-penalty="350"/>
      <bid id="L086" lanes="L086" price="1310.84" min-volume="0" shortage-penalty="1310.84"/>
      <bid id="L087" lanes="L087" price="1223.72" min-volume="0" shortage-penalty="1223.72"/>
      <bid id="L090" lanes="L090" price="2799.74" min-volume="0" shortage-penalty="2799.74"/>
      <bid id="L093" lanes="L093" price="1316.12" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L094" lanes="L094" price="4630.6" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L095" lanes="L095" price="2040.6" min-volume="0" shortage-penalty="2040.6"/>
      <bid id="L097" lanes="L097" price="1406.38" min-volume="0" shortage-penalty="1406.38"/>
      <bid id="L099" lanes="L099" price="1357.95" min-volume="0" shortage-penalty="1357.95"/>
      <bid id="L100" lanes="L100" price="1764.01" min-volume="0" shortage-penalty="1764.01"/>
      <bid id="L102" lanes="L102" price="1951.7" min-volume="0" shortage-penalty="1951.7"/>
      <bid id="L104" lanes="L104" price="1101.57" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L108" lanes="L108" price="2565.6" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L109" lanes="L109" price="1599.95" min-volume="0" shortage-penalty="1599.95"/>
      <bid id="L110" lanes="L110" price="1420.07" min-volume="0" shortage-penalty="1420.07"/>
      <bid id="L113" lanes="L113" price="1311.28" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L115" lanes="L115" price="1003.12" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L116" lanes="L116" price="1037.4" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L119" lanes="L119" price="2521.45" min-volume="0" shortage-penalty="2521.45"/>
      <bid id="L125" lanes="L125" price="1482.76" min-volume="0" shortage-penalty="1482.76"/>
      <bid id="L127" lanes="L127" price="1042.69" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L128" lanes="L128" price="1531.22" min-volume="0" shortage-penalty="1531.22"/>
      <bid id="L129" lanes="L129" price="1601.3" min-volume="0" shortage-penalty="1601.3"/>
      <bid id="L136" lanes="L136" price="868.66" min-volume="0" shortage-penalty="868.66"/>
      <bid id="L138" lanes="L138" price="909.6" min-volume="0" shortage-penalty="909.6"/>
      <bid id="L139" lanes="L139" price="738.34" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L142" lanes="L142" price="3653.5" min-volume="0" shortage-penalty="3653.5"/>
      <bid id="L143" lanes="L143" price="1902.61" min-volume="0" shortage-penalty="1902.61"/>
      <bid id="L145" lanes="L145" price="902.6" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L149" lanes="L149" price="1404.05" min-volume="0" shortage-penalty="1404.05"/>
      <bid id="L151" lanes="L151" price="971.72" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L154" lanes="L154" price="2381.72" min-volume="0" shortage-penalty="2381.72"/>
      <bid id="L156" lanes="L156" price="1196.82" min-volume="0" shortage-penalty="1196.82"/>
      <bid id="L158" lanes="L158" price="873.03" min-volume="0" shortage-penalty="873.03"/>
      <bid id="L162" lanes="L162" price="1141.96" min-volume="0" shortage-penalty="1141.96"/>
      <bid id="L163" lanes="L163" price="3577.93" min-volume="0" shortage-penalty="3577.93"/>
      <bid id="L164" lanes="L164" price="1500.74" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L165" lanes="L165" price="1437.16" min-volume="0" shortage-penalty="1437.16"/>
      <bid id="L168" lanes="L168" price="2504.04" min-volume="0" shortage-penalty="2504.04"/>
      <bid id="L170" lanes="L170" price="1481.75" min-volume="582.4" max-volume="728" shortage-penalty="350"/>
      <bid id="L171" lanes="L171" price="1168.97" min-volume="0" shortage-penalty="1168.97"/>
      <bid id="L172" lanes="L172" price="842.89" min-volume="0" shortage-penalty="842.89"/>
      <bid id="L174" lanes="L174" price="1492.7" min-volume="0" shortage-penalty="1492.7"/>
      <bid id="L176" lanes="L176" price="841.68" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L179" lanes="L179" price="1251.71" min-volume="0" shortage-penalty="1251.71"/>
      <bid id="L180" lanes="L180" price="803.89" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L181" lanes="L181" price="2378.85" min-volume="0" shortage-penalty="2378.85"/>
      <bid id="L182" lanes="L182" price="1371.21" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L184" lanes="L184" price="960.76" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L186" lanes="L186" price="821.7" min-volume="0" shortage-penalty="821.7"/>
      <bid id="L187" lanes="L187" price="2993.41" min-volume="0" shortage-penalty="2993.41"/>
      <bid id="L189" lanes="L189" price="1794.67" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L190" lanes="L190" price="1432.88" min-volume="0" shortage-penalty="1432.88"/>
      <bid id="L192" lanes="L192" price="2080.56" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L195" lanes="L195" price="1351.79" min-volume="0" shortage-penalty="1351.79"/>
      <bid id="L196" lanes="L196" price="1410.69" min-volume="0" shortage-penalty="1410.69"/>
      <bid id="L199" lanes="L199" price="2389.95" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L200" lanes="L200" price="1963.78" min-volume="0" shortage-penalty="1963.78"/>
      <bid id="RT2" min-volume="187.2" max-volume="312" shortage-penalty="500">
        <rate lane="L003" price="1329.88"/>
        <rate lane="L004" price="1215.04"/>
      </bid>
      <bid id="RT10" min-volume="104" max-volume="208" shortage-penalty="500">
        <rate lane="L019" price="967.77"/>
        <rate lane="L020" price="753.16"/>
      </bid>
      <bid id="RT14" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L027" price="1506.75"/>
        <rate lane="L028" price="1248.17"/>
      </bid>
      <bid id="RT19" min-volume="187.2" max-volume="312" shortage-penalty="500">
        <rate lane="L037" price="656.39"/>
        <rate lane="L038" price="677.23"/>
      </bid>
      <bid id="RT25" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L049" price="1201.86"/>
        <rate lane="L050" price="1059.79"/>
      </bid>
      <bid id="RT31" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L061" price="1421.87"/>
        <rate lane="L062" price="1420.47"/>
      </bid>
      <bid id="RT32" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L063" price="911.4"/>
        <rate lane="L064" price="903.74"/>
      </bid>
    </carrier>
    <carrier id="DSKW" name="Duskwater Transport" groups="Asset">
      <bid id="L001" lanes="L001" price="655.06" min-volume="0" shortage-penalty="655.06"/>
      <bid id="L002" lanes="L002" price="567.69" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L009" lanes="L009" price="1586.45" min-volume="0" shortage-penalty="1586.45"/>
      <bid id="L010" lanes="L010" price="1541.08" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L012" lanes="L012" price="603.97" min-volume="0" shortage-penalty="603.97"/>
      <bid id="L013" lanes="L013" price="1023.95" min-volume="0" shortage-penalty="1023.95"/>
      <bid id="L014" lanes="L014" price="923.84" min-volume="0" shortage-penalty="923.84"/>
      <bid id="L016" lanes="L016" price="489.95" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L024" lanes="L024" price="839.35" min-volume="0" shortage-penalty="839.35"/>
      <bid id="L029" lanes="L029" price="1694.15" min-volume="0" shortage-penalty="1694.15"/>
      <bid id="L030" lanes="L030" price="1851.98" min-volume="0" shortage-penalty="1851.98"/>
      <bid id="L033" lanes="L033" price="732.91" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L034" lanes="L034" price="883.97" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L041" lanes="L041" price="918.36" min-volume="0" shortage-penalty="918.36"/>
      <bid id="L047" lanes="L047" price="4563.77" min-volume="0" shortage-penalty="4563.77"/>
      <bid id="L048" lanes="L048" price="4373.13" min-volume="0" shortage-penalty="4373.13"/>
      <bid id="L055" lanes="L055" price="1062.63" min-volume="0" shortage-penalty="1062.63"/>
      <bid id="L056" lanes="L056" price="1068.62" min-volume="0" shortage-penalty="1068.62"/>
      <bid id="L076" lanes="L076" price="2329.14" min-volume="0" shortage-penalty="2329.14"/>
      <bid id="L082" lanes="L082" price="1603.46" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L085" lanes="L085" price="1504.67" min-volume="0" shortage-penalty="1504.67"/>
      <bid id="L086" lanes="L086" price="1271.66" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L088" lanes="L088" price="1554.8" min-volume="0" shortage-penalty="1554.8"/>
      <bid id="L091" lanes="L091" price="4238.58" min-volume="0" shortage-penalty="4238.58"/>
      <bid id="L092" lanes="L092" price="1058.78" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L093" lanes="L093" price="1561.16" min-volume="0" shortage-penalty="1561.16"/>
      <bid id="L101" lanes="L101" price="1330.45" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L102" lanes="L102" price="1797.91" min-volume="0" shortage-penalty="1797.91"/>
      <bid id="L103" lanes="L103" price="2006.55" min-volume="0" shortage-penalty="2006.55"/>
      <bid id="L105" lanes="L105" price="1004.27" min-volume="0" shortage-penalty="1004.27"/>
      <bid id="L106" lanes="L106" price="1607.97" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L109" lanes="L109" price="1826.37" min-volume="0" shortage-penalty="1826.37"/>
      <bid id="L114" lanes="L114" price="856.95" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L120" lanes="L120" price="1755.73" min-volume="0" shortage-penalty="1755.73"/>
      <bid id="L123" lanes="L123" price="2566.73" min-volume="0" shortage-penalty="2566.73"/>
      <bid id="L129" lanes="L129" price="1508.75" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L136" lanes="L136" price="799.68" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L138" lanes="L138" price="839.43" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L141" lanes="L141" price="1079.89" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L144" lanes="L144" price="1514.95" min-volume="0" shortage-penalty="1514.95"/>
      <bid id="L146" lanes="L146" price="2017.09" min-volume="0" shortage-penalty="2017.09"/>
      <bid id="L148" lanes="L148" price="1982.02" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L149" lanes="L149" price="1370.7" min-volume="0" shortage-penalty="1370.7"/>
      <bid id="L152" lanes="L152" price="2168.33" min-volume="0" shortage-penalty="2168.33"/>
      <bid id="L154" lanes="L154" price="2250.05" min-volume="0" shortage-penalty="2250.05"/>
      <bid id="L157" lanes="L157" price="2486.27" min-volume="0" shortage-penalty="2486.27"/>
      <bid id="L160" lanes="L160" price="1513.71" min-volume="0" shortage-penalty="1513.71"/>
      <bid id="L162" lanes="L162" price="1213.37" min-volume="0" shortage-penalty="1213.37"/>
      <bid id="L165" lanes="L165" price="1366.64" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L167" lanes="L167" price="1629.27" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L169" lanes="L169" price="3664.66" min-volume="0" shortage-penalty="3664.66"/>
      <bid id="L170" lanes="L170" price="1388.75" min-volume="582.4" max-volume="728" shortage-penalty="350"/>
      <bid id="L171" lanes="L171" price="1109.1" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L173" lanes="L173" price="2425.25" min-volume="0" shortage-penalty="2425.25"/>
      <bid id="L174" lanes="L174" price="1345.67" min-volume="0" shortage-penalty="1345.67"/>
      <bid id="L184" lanes="L184" price="1309.01" min-volume="0" shortage-penalty="1309.01"/>
      <bid id="L186" lanes="L186" price="935.34" min-volume="0" shortage-penalty="935.34"/>
      <bid id="L188" lanes="L188" price="2334.76" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L189" lanes="L189" price="1560.28" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L191" lanes="L191" price="1395.45" min-volume="0" shortage-penalty="1395.45"/>
      <bid id="L193" lanes="L193" price="1864.37" min-volume="0" shortage-penalty="1864.37"/>
      <bid id="L195" lanes="L195" price="1458.13" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L200" lanes="L200" price="1950.03" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="RT1" min-volume="228.8" max-volume="364" shortage-penalty="500">
        <rate lane="L001" price="613.81"/>
        <rate lane="L002" price="552.07"/>
      </bid>
      <bid id="RT28" min-volume="395.2" max-volume="624" shortage-penalty="500">
        <rate lane="L055" price="1022.74"/>
        <rate lane="L056" price="1028.48"/>
      </bid>
    </carrier>
    <carrier id="ELMQ" name="Elmquarry Carriers" groups="Asset">
      <bid id="L003" lanes="L003" price="1256.64" min-volume="0" shortage-penalty="1256.64"/>
      <bid id="L004" lanes="L004" price="1404.2" min-volume="0" shortage-penalty="1404.2"/>
      <bid id="L005" lanes="L005" price="807.12" min-volume="0" shortage-penalty="807.12"/>
      <bid id="L006" lanes="L006" price="749.12" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L007" lanes="L007" price="689.06" min-volume="0" shortage-penalty="689.06"/>
      <bid id="L009" lanes="L009" price="1590.12" min-volume="0" shortage-penalty="1590.12"/>
      <bid id="L010" lanes="L010" price="1539.64" min-volume="0" shortage-penalty="1539.64"/>
      <bid id="L015" lanes="L015" price="684.86" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L016" lanes="L016" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L018" lanes="L018" price="838.08" min-volume="0" shortage-penalty="838.08"/>
      <bid id="L025" lanes="L025" price="801.95" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L026" lanes="L026" price="740.3" min-volume="0" shortage-penalty="740.3"/>
      <bid id="L027" lanes="L027" price="1498.6" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L028" lanes="L028" price="1398.3" min-volume="0" shortage-penalty="1398.3"/>
      <bid id="L031" lanes="L031" price="920.7" min-volume="0" shortage-penalty="920.7"/>
      <bid id="L032" lanes="L032" price="809.1" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L033" lanes="L033" price="814.69" min-volume="0" shortage-penalty="814.69"/>
      <bid id="L036" lanes="L036" price="3411.2" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L039" lanes="L039" price="1087.68" min-volume="0" shortage-penalty="1087.68"/>
      <bid id="L040" lanes="L040" price="1095.92" min-volume="0" shortage-penalty="1095.92"/>
      <bid id="L049" lanes="L049" price="1201.2" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L050" lanes="L050" price="1117.2" min-volume="0" shortage-penalty="1117.2"/>
      <bid id="L051" lanes="L051" price="736.56" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L052" lanes="L052" price="733.16" min-volume="0" shortage-penalty="733.16"/>
      <bid id="L053" lanes="L053" price="2837.12" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L056" lanes="L056" price="1095.45" min-volume="447.2" max-volume="572" shortage-penalty="350"/>
      <bid id="L057" lanes="L057" price="1307.67" min-volume="0" shortage-penalty="1307.67"/>
      <bid id="L058" lanes="L058" price="1298.09" min-volume="0" shortage-penalty="1298.09"/>
      <bid id="L059" lanes="L059" price="748.7" min-volume="0" shortage-penalty="748.7"/>
      <bid id="L060" lanes="L060" price="748.7" min-volume="0" shortage-penalty="748.7"/>
      <bid id="L063" lanes="L063" price="950.53" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L064" lanes="L064" price="1004.92" min-volume="0" shortage-penalty="1004.92"/>
      <bid id="L065" lanes="L065" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L066" lanes="L066" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L076" lanes="L076" price="2057" min-volume="0" shortage-penalty="2057"/>
      <bid id="L077" lanes="L077" price="705.02" min-volume="0" shortage-penalty="705.02"/>
      <bid id="L078" lanes="L078" price="705.02" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L081" lanes="L081" price="2719.32" min-volume="0" shortage-penalty="2719.32"/>
      <bid id="L084" lanes="L084" price="4171.04" min-volume="0" shortage-penalty="4171.04"/>
      <bid id="L096" lanes="L096" price="5250.42" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L097" lanes="L097" price="1245.42" min-volume="447.2" max-volume="572" shortage-penalty="350"/>
      <bid id="L098" lanes="L098" price="4928.07" min-volume="0" shortage-penalty="4928.07"/>
      <bid id="L100" lanes="L100" price="1842.69" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L103" lanes="L103" price="2104" min-volume="0" shortage-penalty="2104"/>
      <bid id="L106" lanes="L106" price="1735.53" min-volume="0" shortage-penalty="1735.53"/>
      <bid id="L108" lanes="L108" price="2807.36" min-volume="0" shortage-penalty="2807.36"/>
      <bid id="L110" lanes="L110" price="1415" min-volume="0" shortage-penalty="1415"/>
      <bid id="L112" lanes="L112" price="999.9" min-volume="0" shortage-penalty="999.9"/>
      <bid id="L115" lanes="L115" price="880.4" min-volume="0" shortage-penalty="880.4"/>
      <bid id="L116" lanes="L116" price="984.17" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L117" lanes="L117" price="723.5" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L120" lanes="L120" price="1797.28" min-volume="0" shortage-penalty="1797.28"/>
      <bid id="L122" lanes="L122" price="1706.1" min-volume="0" shortage-penalty="1706.1"/>
      <bid id="L123" lanes="L123" price="2664.61" min-volume="0" shortage-penalty="2664.61"/>
      <bid id="L124" lanes="L124" price="755" min-volume="0" shortage-penalty="755"/>
      <bid id="L127" lanes="L127" price="1122.54" min-volume="0" shortage-penalty="1122.54"/>
      <bid id="L131" lanes="L131" price="1861.2" min-volume="0" shortage-penalty="1861.2"/>
      <bid id="L133" lanes="L133" price="889.46" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L135" lanes="L135" price="769.28" min-volume="0" shortage-penalty="769.28"/>
      <bid id="L137" lanes="L137" price="1899.96" min-volume="0" shortage-penalty="1899.96"/>
      <bid id="L139" lanes="L139" price="753.32" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L150" lanes="L150" price="718.04" min-volume="0" shortage-penalty="718.04"/>
      <bid id="L151" lanes="L151" price="1070.45" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L160" lanes="L160" price="1587.6" min-volume="0" shortage-penalty="1587.6"/>
      <bid id="L161" lanes="L161" price="1529.28" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L167" lanes="L167" price="1712" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L173" lanes="L173" price="2494.17" min-volume="0" shortage-penalty="2494.17"/>
      <bid id="L183" lanes="L183" price="723.5" min-volume="0" shortage-penalty="723.5"/>
      <bid id="L185" lanes="L185" price="755" min-volume="0" shortage-penalty="755"/>
      <bid id="L187" lanes="L187" price="2686.49" min-volume="0" shortage-penalty="2686.49"/>
      <bid id="L190" lanes="L190" price="1472.04" min-volume="0" shortage-penalty="1472.04"/>
      <bid id="L191" lanes="L191" price="1488.58" min-volume="0" shortage-penalty="1488.58"/>
      <bid id="L192" lanes="L192" price="2214.5" min-volume="0" shortage-penalty="2214.5"/>
      <bid id="L193" lanes="L193" price="1833.06" min-volume="0" shortage-penalty="1833.06"/>
      <bid id="RT3" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L005" price="739.14"/>
        <rate lane="L006" price="640.61"/>
      </bid>
      <bid id="RT5" min-volume="104" max-volume="208" shortage-penalty="500">
        <rate lane="L009" price="1523.45"/>
        <rate lane="L010" price="1477.5"/>
      </bid>
      <bid id="RT16" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L031" price="857.96"/>
        <rate lane="L032" price="781.26"/>
      </bid>
      <bid id="RT20" min-volume="166.4" max-volume="260" shortage-penalty="500">
        <rate lane="L039" price="1023.04"/>
        <rate lane="L040" price="1031.41"/>
      </bid>
      <bid id="RT29" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L057" price="1236.26"/>
        <rate lane="L058" price="1226.11"/>
      </bid>
      <bid id="RT33" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L065" price="480.5"/>
        <rate lane="L066" price="405.87"/>
      </bid>
      <bid id="RT39" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L077" price="448.73"/>
        <rate lane="L078" price="502.96"/>
      </bid>
    </carrier>
    <carrier id="FNNL" name="Fennelrock Express" groups="Asset">
      <bid id="L009" lanes="L009" price="1795.78" min-volume="0" shortage-penalty="1795.78"/>
      <bid id="L020" lanes="L020" price="913.96" min-volume="0" shortage-penalty="913.96"/>
      <bid id="L021" lanes="L021" price="2233" min-volume="0" shortage-penalty="2233"/>
      <bid id="L022" lanes="L022" price="2075.36" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L035" lanes="L035" price="3873.82" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L036" lanes="L036" price="3450.75" min-volume="0" shortage-penalty="3450.75"/>
      <bid id="L045" lanes="L045" price="1051.36" min-volume="0" shortage-penalty="1051.36"/>
      <bid id="L046" lanes="L046" price="936.15" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L047" lanes="L047" price="4892.76" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L048" lanes="L048" price="4803.88" min-volume="0" shortage-penalty="4803.88"/>
      <bid id="L057" lanes="L057" price="1338.29" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L060" lanes="L060" price="842.5" min-volume="0" shortage-penalty="842.5"/>
      <bid id="L071" lanes="L071" price="1622.74" min-volume="0" shortage-penalty="1622.74"/>
      <bid id="L072" lanes="L072" price="1721.81" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L073" lanes="L073" price="1338.07" min-volume="0" shortage-penalty="1338.07"/>
      <bid id="L074" lanes="L074" price="1396.86" min-volume="0" shortage-penalty="1396.86"/>
      <bid id="L081" lanes="L081" price="2786.86" min-volume="0" shortage-penalty="2786.86"/>
      <bid id="L086" lanes="L086" price="1377.03" min-volume="0" shortage-penalty="1377.03"/>
      <bid id="L089" lanes="L089" price="2533.46" min-volume="0" shortage-penalty="2533.46"/>
      <bid id="L091" lanes="L091" price="4082.05" min-volume="0" shortage-penalty="4082.05"/>
      <bid id="L094" lanes="L094" price="5113.42" min-volume="0" shortage-penalty="5113.42"/>
      <bid id="L096" lanes="L096" price="5119.44" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L104" lanes="L104" price="1310.39" min-volume="0" shortage-penalty="1310.39"/>
      <bid id="L107" lanes="L107" price="3371.48" min-volume="0" shortage-penalty="3371.48"/>
      <bid id="L126" lanes="L126" price="1616.88" min-volume="0" shortage-penalty="1616.88"/>
      <bid id="L132" lanes="L132" price="1277.01" min-volume="0" shortage-penalty="1277.01"/>
      <bid id="L134" lanes="L134" price="1943.66" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L137" lanes="L137" price="1719.73" min-volume="0" shortage-penalty="1719.73"/>
      <bid id="L145" lanes="L145" price="1014.85" min-volume="0" shortage-penalty="1014.85"/>
      <bid id="L148" lanes="L148" price="1850.99" min-volume="0" shortage-penalty="1850.99"/>
      <bid id="L150" lanes="L150" price="652.6" min-volume="0" shortage-penalty="652.6"/>
      <bid id="L153" lanes="L153" price="4167.87" min-volume="0" shortage-penalty="4167.87"/>
      <bid id="L159" lanes="L159" price="2749.5" min-volume="0" shortage-penalty="2749.5"/>
      <bid id="L166" lanes="L166" price="1368.74" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L169" lanes="L169" price="3744.67" min-volume="0" shortage-penalty="3744.67"/>
      <bid id="L175" lanes="L175" price="1200" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L197" lanes="L197" price="1871.73" min-volume="0" shortage-penalty="1871.73"/>
      <bid id="RT24" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L047" price="4875.14"/>
        <rate lane="L048" price="4633.81"/>
      </bid>
      <bid id="RT36" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L071" price="1521.84"/>
        <rate lane="L072" price="1668.99"/>
      </bid>
      <bid id="RT37" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L073" price="1272.92"/>
        <rate lane="L074" price="1328.3"/>
      </bid>
    </carrier>
    <carrier id="GLDH" name="Gildhollow Motor Freight" groups="Asset">
      <bid id="L001" lanes="L001" price="745.32" min-volume="0" shortage-penalty="745.32"/>
      <bid id="L021" lanes="L021" price="2229.47" min-volume="0" shortage-penalty="2229.47"/>
      <bid id="L022" lanes="L022" price="2155.63" min-volume="0" shortage-penalty="2155.63"/>
      <bid id="L029" lanes="L029" price="1627.77" min-volume="0" shortage-penalty="1627.77"/>
      <bid id="L030" lanes="L030" price="1945.82" min-volume="0" shortage-penalty="1945.82"/>
      <bid id="L040" lanes="L040" price="1182.84" min-volume="0" shortage-penalty="1182.84"/>
      <bid id="L043" lanes="L043" price="791.9" min-volume="0" shortage-penalty="791.9"/>
      <bid id="L044" lanes="L044" price="899.74" min-volume="0" shortage-penalty="899.74"/>
      <bid id="L053" lanes="L053" price="2955.24" min-volume="0" shortage-penalty="2955.24"/>
      <bid id="L054" lanes="L054" price="2969.52" min-volume="0" shortage-penalty="2969.52"/>
      <bid id="L055" lanes="L055" price="1116.17" min-volume="0" shortage-penalty="1116.17"/>
      <bid id="L056" lanes="L056" price="1040.96" min-volume="0" shortage-penalty="1040.96"/>
      <bid id="L061" lanes="L061" price="1555.74" min-volume="0" shortage-penalty="1555.74"/>
      <bid id="L062" lanes="L062" price="1535.3" min-volume="0" shortage-penalty="1535.3"/>
      <bid id="L069" lanes="L069" price="1735.13" min-volume="421.2" max-volume="520" shortage-penalty="350"/>
      <bid id="L070" lanes="L070" price="1490.29" min-volume="0" shortage-penalty="1490.29"/>
      <bid id="L076" lanes="L076" price="2225.73" min-volume="0" shortage-penalty="2225.73"/>
      <bid id="L079" lanes="L079" price="729.78" min-volume="0" shortage-penalty="729.78"/>
      <bid id="L080" lanes="L080" price="779.88" min-volume="0" shortage-penalty="779.88"/>
      <bid id="L081" lanes="L081" price="2381.24" min-volume="0" shortage-penalty="2381.24"/>
      <bid id="L084" lanes="L084" price="4233.08" min-volume="0" shortage-penalty="4233.08"/>
      <bid id="L089" lanes="L089" price="2601.43" min-volume="0" shortage-penalty="2601.43"/>
      <bid id="L090" lanes="L090" price="3060.03" min-volume="0" shortage-penalty="3060.03"/>
      <bid id="L095" lanes="L095" price="2218.42" min-volume="0" shortage-penalty="2218.42"/>
      <bid id="L096" lanes="L096" price="6148.19" min-volume="0" shortage-penalty="6148.19"/>
      <bid id="L098" lanes="L098" price="5297.11" min-volume="0" shortage-penalty="5297.11"/>
      <bid id="L100" lanes="L100" price="1891.65" min-volume="0" shortage-penalty="1891.65"/>
      <bid id="L107" lanes="L107" price="3222.02" min-volume="0" shortage-penalty="3222.02"/>
      <bid id="L111" lanes="L111" price="2352.22" min-volume="0" shortage-penalty="2352.22"/>
      <bid id="L118" lanes="L118" price="965.32" min-volume="26" max-volume="52" shortage-penalty="350"/>
      <bid id="L119" lanes="L119" price="2562.08" min-volume="0" shortage-penalty="2562.08"/>
      <bid id="L120" lanes="L120" price="1825.3" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L121" lanes="L121" price="1433.32" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L124" lanes="L124" price="756.83" min-volume="0" shortage-penalty="756.83"/>
      <bid id="L125" lanes="L125" price="1530.31" min-volume="0" shortage-penalty="1530.31"/>
      <bid id="L142" lanes="L142" price="3715.96" min-volume="0" shortage-penalty="3715.96"/>
      <bid id="L146" lanes="L146" price="1921.71" min-volume="0" shortage-penalty="1921.71"/>
      <bid id="L147" lanes="L147" price="703.23" min-volume="0" shortage-penalty="703.23"/>
      <bid id="L152" lanes="L152" price="2151.28" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L153" lanes="L153" price="4013.63" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L155" lanes="L155" price="2314.26" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L156" lanes="L156" price="1181.58" min-volume="0" shortage-penalty="1181.58"/>
      <bid id="L159" lanes="L159" price="2376.86" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L164" lanes="L164" price="1470.89" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L168" lanes="L168" price="2533.48" min-volume="0" shortage-penalty="2533.48"/>
      <bid id="L173" lanes="L173" price="2647.72" min-volume="0" shortage-penalty="2647.72"/>
      <bid id="L177" lanes="L177" price="1628.21" min-volume="0" shortage-penalty="1628.21"/>
      <bid id="L178" lanes="L178" price="836.45" min-volume="0" shortage-penalty="836.45"/>
      <bid id="L188" lanes="L188" price="2135.9" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L189" lanes="L189" price="1863.25" min-volume="0" shortage-penalty="1863.25"/>
      <bid id="L199" lanes="L199" price="2575.43" min-volume="0" shortage-penalty="2575.43"/>
      <bid id="RT11" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L021" price="2156.38"/>
        <rate lane="L022" price="2085.55"/>
      </bid>
      <bid id="RT15" min-volume="166.4" max-volume="260" shortage-penalty="500">
        <rate lane="L029" price="1533.29"/>
        <rate lane="L030" price="1828.63"/>
      </bid>
      <bid id="RT27" min-volume="41.6" max-volume="104" shortage-penalty="500">
        <rate lane="L053" price="2816.64"/>
        <rate lane="L054" price="2830.1"/>
      </bid>
      <bid id="RT28" min-volume="395.2" max-volume="624" shortage-penalty="500">
        <rate lane="L055" price="1061.31"/>
        <rate lane="L056" price="990.33"/>
      </bid>
      <bid id="RT31" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L061" price="1446.1"/>
        <rate lane="L062" price="1427.41"/>
      </bid>
      <bid id="RT40" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L079" price="688.28"/>
        <rate lane="L080" price="735.14"/>
      </bid>
    </carrier>
    <carrier id="HZLM" name="Hazelmarch Haulage" groups="Asset">
      <bid id="L001" lanes="L001" price="713.42" min-volume="0" shortage-penalty="713.42"/>
      <bid id="L017" lanes="L017" price="731.48" min-volume="0" shortage-penalty="731.48"/>
      <bid id="L018" lanes="L018" price="787.64" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L019" lanes="L019" price="1036.35" min-volume="0" shortage-penalty="1036.35"/>
      <bid id="L020" lanes="L020" price="875.7" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L023" lanes="L023" price="758.34" min-volume="0" shortage-penalty="758.34"/>
      <bid id="L024" lanes="L024" price="733.16" min-volume="0" shortage-penalty="733.16"/>
      <bid id="L027" lanes="L027" price="1616.6" min-volume="0" shortage-penalty="1616.6"/>
      <bid id="L035" lanes="L035" price="4231.2" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L037" lanes="L037" price="734.84" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L038" lanes="L038" price="734.84" min-volume="0" shortage-penalty="734.84"/>
      <bid id="L039" lanes="L039" price="984.68" min-volume="0" shortage-penalty="984.68"/>
      <bid id="L040" lanes="L040" price="1100.04" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L049" lanes="L049" price="1155" min-volume="0" shortage-penalty="1155"/>
      <bid id="L050" lanes="L050" price="1188.6" min-volume="0" shortage-penalty="1188.6"/>
      <bid id="L053" lanes="L053" price="3164.48" min-volume="0" shortage-penalty="3164.48"/>
      <bid id="L061" lanes="L061" price="1583.37" min-volume="0" shortage-penalty="1583.37"/>
      <bid id="L062" lanes="L062" price="1484.82" min-volume="0" shortage-penalty="1484.82"/>
      <bid id="L063" lanes="L063" price="888.37" min-volume="0" shortage-penalty="888.37"/>
      <bid id="L064" lanes="L064" price="901.32" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L067" lanes="L067" price="732.74" min-volume="0" shortage-penalty="732.74"/>
      <bid id="L071" lanes="L071" price="1679.19" min-volume="0" shortage-penalty="1679.19"/>
      <bid id="L075" lanes="L075" price="2244" min-volume="0" shortage-penalty="2244"/>
      <bid id="L076" lanes="L076" price="2028.95" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L082" lanes="L082" price="1490.76" min-volume="0" shortage-penalty="1490.76"/>
      <bid id="L083" lanes="L083" price="1777.7" min-volume="0" shortage-penalty="1777.7"/>
      <bid id="L084" lanes="L084" price="4548.32" min-volume="0" shortage-penalty="4548.32"/>
      <bid id="L085" lanes="L085" price="1412.5" min-volume="0" shortage-penalty="1412.5"/>
      <bid id="L086" lanes="L086" price="1225.98" min-volume="0" shortage-penalty="1225.98"/>
      <bid id="L087" lanes="L087" price="1254.98" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L088" lanes="L088" price="1735.14" min-volume="0" shortage-penalty="1735.14"/>
      <bid id="L092" lanes="L092" price="1052.28" min-volume="0" shortage-penalty="1052.28"/>
      <bid id="L093" lanes="L093" price="1415.2" min-volume="0" shortage-penalty="1415.2"/>
      <bid id="L094" lanes="L094" price="4912.8" min-volume="0" shortage-penalty="4912.8"/>
      <bid id="L097" lanes="L097" price="1279.08" min-volume="447.2" max-volume="572" shortage-penalty="350"/>
      <bid id="L099" lanes="L099" price="1366.2" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L100" lanes="L100" price="1765.59" min-volume="0" shortage-penalty="1765.59"/>
      <bid id="L102" lanes="L102" price="1927.26" min-volume="0" shortage-penalty="1927.26"/>
      <bid id="L104" lanes="L104" price="1248.18" min-volume="0" shortage-penalty="1248.18"/>
      <bid id="L108" lanes="L108" price="2716.8" min-volume="0" shortage-penalty="2716.8"/>
      <bid id="L109" lanes="L109" price="1749.48" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L110" lanes="L110" price="1375.38" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L113" lanes="L113" price="1405.6" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L119" lanes="L119" price="2396.66" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L122" lanes="L122" price="1546.38" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L125" lanes="L125" price="1375" min-volume="0" shortage-penalty="1375"/>
      <bid id="L127" lanes="L127" price="1034.29" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L128" lanes="L128" price="1618.65" min-volume="0" shortage-penalty="1618.65"/>
      <bid id="L129" lanes="L129" price="1578.42" min-volume="0" shortage-penalty="1578.42"/>
      <bid id="L138" lanes="L138" price="863.72" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L142" lanes="L142" price="3489.28" min-volume="0" shortage-penalty="3489.28"/>
      <bid id="L143" lanes="L143" price="1878.06" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L145" lanes="L145" price="933.42" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L149" lanes="L149" price="1412.1" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L151" lanes="L151" price="1082.3" min-volume="0" shortage-penalty="1082.3"/>
      <bid id="L154" lanes="L154" price="2289.56" min-volume="0" shortage-penalty="2289.56"/>
      <bid id="L155" lanes="L155" price="2607.99" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L156" lanes="L156" price="1020.3" min-volume="634.4" max-volume="780" shortage-penalty="350"/>
      <bid id="L158" lanes="L158" price="855.36" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L162" lanes="L162" price="1193.99" min-volume="0" shortage-penalty="1193.99"/>
      <bid id="L163" lanes="L163" price="3457.8" min-volume="0" shortage-penalty="3457.8"/>
      <bid id="L164" lanes="L164" price="1406.1" min-volume="0" shortage-penalty="1406.1"/>
      <bid id="L165" lanes="L165" price="1454.18" min-volume="0" shortage-penalty="1454.18"/>
      <bid id="L168" lanes="L168" price="2409" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L170" lanes="L170" price="1451.79" min-volume="582.4" max-volume="728" shortage-penalty="350"/>
      <bid id="L171" lanes="L171" price="1207.68" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L172" lanes="L172" price="816.96" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L174" lanes="L174" price="1374.6" min-volume="0" shortage-penalty="1374.6"/>
      <bid id="L177" lanes="L177" price="1687.76" min-volume="0" shortage-penalty="1687.76"/>
      <bid id="L179" lanes="L179" price="1277.75" min-volume="0" shortage-penalty="1277.75"/>
      <bid id="L180" lanes="L180" price="778.16" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L181" lanes="L181" price="2287.71" min-volume="0" shortage-penalty="2287.71"/>
      <bid id="L184" lanes="L184" price="1184.28" min-volume="0" shortage-penalty="1184.28"/>
      <bid id="L186" lanes="L186" price="896.94" min-volume="0" shortage-penalty="896.94"/>
      <bid id="L190" lanes="L190" price="1482.48" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L192" lanes="L192" price="2430.8" min-volume="0" shortage-penalty="2430.8"/>
      <bid id="L195" lanes="L195" price="1460.46" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L196" lanes="L196" price="1190.67" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L197" lanes="L197" price="1941.45" min-volume="0" shortage-penalty="1941.45"/>
      <bid id="L198" lanes="L198" price="1400.85" min-volume="0" shortage-penalty="1400.85"/>
      <bid id="L199" lanes="L199" price="2431.26" min-volume="0" shortage-penalty="2431.26"/>
      <bid id="RT12" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L023" price="706.48"/>
        <rate lane="L024" price="655.93"/>
      </bid>
      <bid id="RT20" min-volume="166.4" max-volume="260" shortage-penalty="500">
        <rate lane="L039" price="928.19"/>
        <rate lane="L040" price="1075.14"/>
      </bid>
      <bid id="RT25" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L049" price="1089.12"/>
        <rate lane="L050" price="1121.08"/>
      </bid>
      <bid id="RT31" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L061" price="1531.61"/>
        <rate lane="L062" price="1435.42"/>
      </bid>
    </carrier>
    <carrier id="INKP" name="Inkpine Cartage" groups="Asset">
      <bid id="L003" lanes="L003" price="1313.01" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L004" lanes="L004" price="1256.46" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L005" lanes="L005" price="830.9" min-volume="0" shortage-penalty="830.9"/>
      <bid id="L006" lanes="L006" price="796.16" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L007" lanes="L007" price="492.59" min-volume="0" shortage-penalty="492.59"/>
      <bid id="L008" lanes="L008" price="571.18" min-volume="0" shortage-penalty="571.18"/>
      <bid id="L009" lanes="L009" price="1485.74" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L010" lanes="L010" price="1679.22" min-volume="0" shortage-penalty="1679.22"/>
      <bid id="L015" lanes="L015" price="538" min-volume="0" shortage-penalty="538"/>
      <bid id="L016" lanes="L016" price="441.1" min-volume="0" shortage-penalty="441.1"/>
      <bid id="L017" lanes="L017" price="605.94" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L025" lanes="L025" price="801.93" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L026" lanes="L026" price="658.32" min-volume="0" shortage-penalty="658.32"/>
      <bid id="L027" lanes="L027" price="1631.17" min-volume="0" shortage-penalty="1631.17"/>
      <bid id="L028" lanes="L028" price="1315.27" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L032" lanes="L032" price="896.6" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L035" lanes="L035" price="3972.77" min-volume="0" shortage-penalty="3972.77"/>
      <bid id="L036" lanes="L036" price="3433.45" min-volume="0" shortage-penalty="3433.45"/>
      <bid id="L039" lanes="L039" price="1165.24" min-volume="0" shortage-penalty="1165.24"/>
      <bid id="L040" lanes="L040" price="1033.53" min-volume="0" shortage-penalty="1033.53"/>
      <bid id="L049" lanes="L049" price="1180.97" min-volume="0" shortage-penalty="1180.97"/>
      <bid id="L050" lanes="L050" price="1188.73" min-volume="0" shortage-penalty="1188.73"/>
      <bid id="L051" lanes="L051" price="746.84" min-volume="0" shortage-penalty="746.84"/>
      <bid id="L052" lanes="L052" price="820.84" min-volume="0" shortage-penalty="820.84"/>
      <bid id="L053" lanes="L053" price="3053.19" min-volume="0" shortage-penalty="3053.19"/>
      <bid id="L054" lanes="L054" price="3104.16" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L057" lanes="L057" price="1408.5" min-volume="0" shortage-penalty="1408.5"/>
      <bid id="L058" lanes="L058" price="1348.36" min-volume="0" shortage-penalty="1348.36"/>
      <bid id="L059" lanes="L059" price="658.89" min-volume="0" shortage-penalty="658.89"/>
      <bid id="L060" lanes="L060" price="711.02" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L063" lanes="L063" price="1013.45" min-volume="0" shortage-penalty="1013.45"/>
      <bid id="L064" lanes="L064" price="967.84" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L065" lanes="L065" price="476.72" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L066" lanes="L066" price="470.97" min-volume="0" shortage-penalty="470.97"/>
      <bid id="L075" lanes="L075" price="2205.95" min-volume="0" shortage-penalty="2205.95"/>
      <bid id="L076" lanes="L076" price="2030.06" min-volume="0" shortage-penalty="2030.06"/>
      <bid id="L077" lanes="L077" price="544.17" min-volume="0" shortage-penalty="544.17"/>
      <bid id="L078" lanes="L078" price="536.88" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L084" lanes="L084" price="4475.99" min-volume="0" shortage-penalty="4475.99"/>
      <bid id="L087" lanes="L087" price="1245.22" min-volume="0" shortage-penalty="1245.22"/>
      <bid id="L094" lanes="L094" price="5423.67" min-volume="0" shortage-penalty="5423.67"/>
      <bid id="L096" lanes="L096" price="5210.57" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L098" lanes="L098" price="5041.08" min-volume="0" shortage-penalty="5041.08"/>
      <bid id="L106" lanes="L106" price="1798.23" min-volume="0" shortage-penalty="1798.23"/>
      <bid id="L108" lanes="L108" price="2873.79" min-volume="0" shortage-penalty="2873.79"/>
      <bid id="L110" lanes="L110" price="1352.14" min-volume="0" shortage-penalty="1352.14"/>
      <bid id="L112" lanes="L112" price="1019.66" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L116" lanes="L116" price="1048.36" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L117" lanes="L117" price="716.2" min-volume="0" shortage-penalty="716.2"/>
      <bid id="L120" lanes="L120" price="1621.13" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L122" lanes="L122" price="1595.93" min-volume="0" shortage-penalty="1595.93"/>
      <bid id="L123" lanes="L123" price="2701.43" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L124" lanes="L124" price="695.42" min-volume="0" shortage-penalty="695.42"/>
      <bid id="L126" lanes="L126" price="1996.94" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L127" lanes="L127" price="998.01" min-volume="0" shortage-penalty="998.01"/>
      <bid id="L131" lanes="L131" price="1927.26" min-volume="0" shortage-penalty="1927.26"/>
      <bid id="L135" lanes="L135" price="807.29" min-volume="0" shortage-penalty="807.29"/>
      <bid id="L139" lanes="L139" price="793.15" min-volume="0" shortage-penalty="793.15"/>
      <bid id="L140" lanes="L140" price="1061.43" min-volume="0" shortage-penalty="1061.43"/>
      <bid id="L144" lanes="L144" price="1303.2" min-volume="0" shortage-penalty="1303.2"/>
      <bid id="L151" lanes="L151" price="1020.41" min-volume="0" shortage-penalty="1020.41"/>
      <bid id="L157" lanes="L157" price="2378.79" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L159" lanes="L159" price="2863.23" min-volume="0" shortage-penalty="2863.23"/>
      <bid id="L160" lanes="L160" price="1523.79" min-volume="0" shortage-penalty="1523.79"/>
      <bid id="L161" lanes="L161" price="1528.72" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L183" lanes="L183" price="818.43" min-volume="0" shortage-penalty="818.43"/>
      <bid id="L185" lanes="L185" price="818.99" min-volume="0" shortage-penalty="818.99"/>
      <bid id="L187" lanes="L187" price="2708.87" min-volume="0" shortage-penalty="2708.87"/>
      <bid id="L190" lanes="L190" price="1396.93" min-volume="0" shortage-penalty="1396.93"/>
      <bid id="L193" lanes="L193" price="1832.63" min-volume="0" shortage-penalty="1832.63"/>
      <bid id="RT5" min-volume="104" max-volume="208" shortage-penalty="500">
        <rate lane="L009" price="1465.06"/>
        <rate lane="L010" price="1599.65"/>
      </bid>
      <bid id="RT8" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L015" price="515.57"/>
        <rate lane="L016" price="422.99"/>
      </bid>
      <bid id="RT13" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L025" price="759.41"/>
        <rate lane="L026" price="603.02"/>
      </bid>
      <bid id="RT14" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L027" price="1501.36"/>
        <rate lane="L028" price="1255.41"/>
      </bid>
      <bid id="RT29" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L057" price="1357.7"/>
        <rate lane="L058" price="1300.09"/>
      </bid>
      <bid id="RT30" min-volume="83.2" max-volume="156" shortage-penalty="500">
        <rate lane="L059" price="621.08"/>
        <rate lane="L060" price="693.48"/>
      </bid>
      <bid id="RT32" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L063" price="956.77"/>
        <rate lane="L064" price="947.57"/>
      </bid>
      <bid id="RT33" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L065" price="474.21"/>
        <rate lane="L066" price="451.15"/>
      </bid>
    </carrier>
    <carrier id="JNPR" name="Juniper Notch Trucking" groups="Asset">
      <bid id="L008" lanes="L008" price="553.61" min-volume="0" shortage-penalty="553.61"/>
      <bid id="L021" lanes="L021" price="2045.03" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L022" lanes="L022" price="2190.87" min-volume="0" shortage-penalty="2190.87"/>
      <bid id="L024" lanes="L024" price="758.54" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L035" lanes="L035" price="3745.86" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L036" lanes="L036" price="3521.18" min-volume="0" shortage-penalty="3521.18"/>
      <bid id="L042" lanes="L042" price="878.89" min-volume="353.6" max-volume="468" shortage-penalty="350"/>
      <bid id="L045" lanes="L045" price="1035.27" min-volume="0" shortage-penalty="1035.27"/>
      <bid id="L046" lanes="L046" price="955.94" min-volume="0" shortage-penalty="955.94"/>
      <bid id="L047" lanes="L047" price="5009.64" min-volume="0" shortage-penalty="5009.64"/>
      <bid id="L048" lanes="L048" price="4480.52" min-volume="0" shortage-penalty="4480.52"/>
      <bid id="L058" lanes="L058" price="1447.81" min-volume="0" shortage-penalty="1447.81"/>
      <bid id="L069" lanes="L069" price="1837.87" min-volume="0" shortage-penalty="1837.87"/>
      <bid id="L071" lanes="L071" price="1700.66" min-volume="0" shortage-penalty="1700.66"/>
      <bid id="L072" lanes="L072" price="1803.17" min-volume="0" shortage-penalty="1803.17"/>
      <bid id="L073" lanes="L073" price="1378.39" min-volume="0" shortage-penalty="1378.39"/>
      <bid id="L081" lanes="L081" price="2489.39" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L084" lanes="L084" price="4282.02" min-volume="400.4" max-volume="520" shortage-penalty="350"/>
      <bid id="L085" lanes="L085" price="1502.92" min-volume="26" max-volume="52" shortage-penalty="350"/>
      <bid id="L088" lanes="L088" price="1872.73" min-volume="0" shortage-penalty="1872.73"/>
      <bid id="L089" lanes="L089" price="2720.69" min-volume="0" shortage-penalty="2720.69"/>
      <bid id="L091" lanes="L091" price="4476.28" min-volume="0" shortage-penalty="4476.28"/>
      <bid id="L094" lanes="L094" price="4748.25" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L096" lanes="L096" price="5508.37" min-volume="0" shortage-penalty="5508.37"/>
      <bid id="L107" lanes="L107" price="3071.29" min-volume="0" shortage-penalty="3071.29"/>
      <bid id="L126" lanes="L126" price="1871.37" min-volume="0" shortage-penalty="1871.37"/>
      <bid id="L132" lanes="L132" price="1247.74" min-volume="0" shortage-penalty="1247.74"/>
      <bid id="L134" lanes="L134" price="2269.17" min-volume="0" shortage-penalty="2269.17"/>
      <bid id="L142" lanes="L142" price="4147.37" min-volume="0" shortage-penalty="4147.37"/>
      <bid id="L148" lanes="L148" price="1910.66" min-volume="0" shortage-penalty="1910.66"/>
      <bid id="L150" lanes="L150" price="703.88" min-volume="0" shortage-penalty="703.88"/>
      <bid id="L153" lanes="L153" price="4139.67" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L154" lanes="L154" price="2444.1" min-volume="0" shortage-penalty="2444.1"/>
      <bid id="L155" lanes="L155" price="2667.66" min-volume="0" shortage-penalty="2667.66"/>
      <bid id="L159" lanes="L159" price="2680.66" min-volume="0" shortage-penalty="2680.66"/>
      <bid id="L166" lanes="L166" price="1369.94" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L169" lanes="L169" price="3938.08" min-volume="0" shortage-penalty="3938.08"/>
      <bid id="L175" lanes="L175" price="1190.36" min-volume="280.8" max-volume="364" shortage-penalty="350"/>
      <bid id="L183" lanes="L183" price="741.97" min-volume="0" shortage-penalty="741.97"/>
      <bid id="RT23" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L045" price="981.49"/>
        <rate lane="L046" price="907.04"/>
      </bid>
      <bid id="RT24" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L047" price="4656.94"/>
        <rate lane="L048" price="4173.97"/>
      </bid>
      <bid id="RT36" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L071" price="1605.09"/>
        <rate lane="L072" price="1700.7"/>
      </bid>
    </carrier>
    <carrier id="KSTW" name="Kestrelwold Transport" groups="Asset">
      <bid id="L001" lanes="L001" price="713.42" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L002" lanes="L002" price="713.42" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L009" lanes="L009" price="1476.54" min-volume="0" shortage-penalty="1476.54"/>
      <bid id="L010" lanes="L010" price="1583.81" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L011" lanes="L011" price="713" min-volume="0" shortage-penalty="713"/>
      <bid id="L014" lanes="L014" price="973.64" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L028" lanes="L028" price="1545.8" min-volume="0" shortage-penalty="1545.8"/>
      <bid id="L030" lanes="L030" price="1925.84" min-volume="0" shortage-penalty="1925.84"/>
      <bid id="L033" lanes="L033" price="773.57" min-volume="0" shortage-penalty="773.57"/>
      <bid id="L034" lanes="L034" price="974.03" min-volume="0" shortage-penalty="974.03"/>
      <bid id="L041" lanes="L041" price="806.96" min-volume="0" shortage-penalty="806.96"/>
      <bid id="L042" lanes="L042" price="909.14" min-volume="0" shortage-penalty="909.14"/>
      <bid id="L047" lanes="L047" price="4965.84" min-volume="0" shortage-penalty="4965.84"/>
      <bid id="L048" lanes="L048" price="4781.92" min-volume="306.8" max-volume="416" shortage-penalty="350"/>
      <bid id="L050" lanes="L050" price="1222.2" min-volume="0" shortage-penalty="1222.2"/>
      <bid id="L055" lanes="L055" price="1068.65" min-volume="0" shortage-penalty="1068.65"/>
      <bid id="L082" lanes="L082" price="1630.14" min-volume="0" shortage-penalty="1630.14"/>
      <bid id="L085" lanes="L085" price="1497.25" min-volume="0" shortage-penalty="1497.25"/>
      <bid id="L086" lanes="L086" price="1234.32" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L088" lanes="L088" price="1663.44" min-volume="0" shortage-penalty="1663.44"/>
      <bid id="L091" lanes="L091" price="4104.59" min-volume="0" shortage-penalty="4104.59"/>
      <bid id="L092" lanes="L092" price="1038.96" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L093" lanes="L093" price="1537" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L101" lanes="L101" price="1542" min-volume="0" shortage-penalty="1542"/>
      <bid id="L102" lanes="L102" price="1852.56" min-volume="0" shortage-penalty="1852.56"/>
      <bid id="L103" lanes="L103" price="2016" min-volume="0" shortage-penalty="2016"/>
      <bid id="L105" lanes="L105" price="1033.78" min-volume="46.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L109" lanes="L109" price="1684.95" min-volume="0" shortage-penalty="1684.95"/>
      <bid id="L114" lanes="L114" price="849.6" min-volume="327.6" max-volume="416" shortage-penalty="350"/>
      <bid id="L120" lanes="L120" price="1887.52" min-volume="0" shortage-penalty="1887.52"/>
      <bid id="L123" lanes="L123" price="2624.44" min-volume="0" shortage-penalty="2624.44"/>
      <bid id="L129" lanes="L129" price="1684.98" min-volume="0" shortage-penalty="1684.98"/>
      <bid id="L130" lanes="L130" price="1663.94" min-volume="0" shortage-penalty="1663.94"/>
      <bid id="L131" lanes="L131" price="1911.96" min-volume="0" shortage-penalty="1911.96"/>
      <bid id="L135" lanes="L135" price="857.68" min-volume="0" shortage-penalty="857.68"/>
      <bid id="L138" lanes="L138" price="902.98" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L146" lanes="L146" price="1944.72" min-volume="0" shortage-penalty="1944.72"/>
      <bid id="L149" lanes="L149" price="1453.94" min-volume="0" shortage-penalty="1453.94"/>
      <bid id="L152" lanes="L152" price="2406.24" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L160" lanes="L160" price="1593.27" min-volume="0" shortage-penalty="1593.27"/>
      <bid id="L161" lanes="L161" price="1568.16" min-volume="260" max-volume="364" shortage-penalty="350"/>
      <bid id="L162" lanes="L162" price="1253.92" min-volume="0" shortage-penalty="1253.92"/>
      <bid id="L165" lanes="L165" price="1454.18" min-volume="93.6" max-volume="156" shortage-penalty="350"/>
      <bid id="L167" lanes="L167" price="1784" min-volume="0" shortage-penalty="1784"/>
      <bid id="L169" lanes="L169" price="3646.4" min-volume="0" shortage-penalty="3646.4"/>
      <bid id="L170" lanes="L170" price="1446.66" min-volume="0" shortage-penalty="1446.66"/>
      <bid id="L171" lanes="L171" price="1158.84" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L173" lanes="L173" price="2446.02" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L174" lanes="L174" price="1577.6" min-volume="0" shortage-penalty="1577.6"/>
      <bid id="L181" lanes="L181" price="2597.4" min-volume="0" shortage-penalty="2597.4"/>
      <bid id="L186" lanes="L186" price="1008.68" min-volume="0" shortage-penalty="1008.68"/>
      <bid id="L188" lanes="L188" price="2264.4" min-volume="0" shortage-penalty="2264.4"/>
      <bid id="L189" lanes="L189" price="1613.2" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L191" lanes="L191" price="1381.04" min-volume="0" shortage-penalty="1381.04"/>
      <bid id="L195" lanes="L195" price="1563.48" min-volume="0" shortage-penalty="1563.48"/>
      <bid id="RT5" min-volume="104" max-volume="208" shortage-penalty="500">
        <rate lane="L009" price="1409.09"/>
        <rate lane="L010" price="1558.72"/>
      </bid>
      <bid id="RT24" min-volume="270.4" max-volume="468" shortage-penalty="500">
        <rate lane="L047" price="4757.55"/>
        <rate lane="L048" price="4736.92"/>
      </bid>
    </carrier>
    <carrier id="LRKF" name="Larkfen Lines" groups="Asset">
      <bid id="L003" lanes="L003" price="1511.53" min-volume="0" shortage-penalty="1511.53"/>
      <bid id="L021" lanes="L021" price="2344.99" min-volume="0" shortage-penalty="2344.99"/>
      <bid id="L022" lanes="L022" price="2106.72" min-volume="0" shortage-penalty="2106.72"/>
      <bid id="L029" lanes="L029" price="1913.41" min-volume="0" shortage-penalty="1913.41"/>
      <bid id="L033" lanes="L033" price="820.39" min-volume="208" max-volume="260" shortage-penalty="350"/>
      <bid id="L036" lanes="L036" price="3741.04" min-volume="0" shortage-penalty="3741.04"/>
      <bid id="L043" lanes="L043" price="834.57" min-volume="0" shortage-penalty="834.57"/>
      <bid id="L044" lanes="L044" price="936.37" min-volume="161.2" max-volume="208" shortage-penalty="350"/>
      <bid id="L048" lanes="L048" price="5066.55" min-volume="0" shortage-penalty="5066.55"/>
      <bid id="L052" lanes="L052" price="748.48" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L053" lanes="L053" price="2992.09" min-volume="0" shortage-penalty="2992.09"/>
      <bid id="L054" lanes="L054" price="3173.51" min-volume="0" shortage-penalty="3173.51"/>
      <bid id="L055" lanes="L055" price="1011.96" min-volume="0" shortage-penalty="1011.96"/>
      <bid id="L056" lanes="L056" price="978.06" min-volume="0" shortage-penalty="978.06"/>
      <bid id="L061" lanes="L061" price="1725.58" min-volume="0" shortage-penalty="1725.58"/>
      <bid id="L062" lanes="L062" price="1428.32" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L069" lanes="L069" price="1746.57" min-volume="421.2" max-volume="520" shortage-penalty="350"/>
      <bid id="L070" lanes="L070" price="1461.44" min-volume="421.2" max-volume="520" shortage-penalty="350"/>
      <bid id="L074" lanes="L074" price="1319.23" min-volume="0" shortage-penalty="1319.23"/>
      <bid id="L079" lanes="L079" price="749.64" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L080" lanes="L080" price="836.17" min-volume="0" shortage-penalty="836.17"/>
      <bid id="L084" lanes="L084" price="4081.45" min-volume="0" shortage-penalty="4081.45"/>
      <bid id="L089" lanes="L089" price="2585.13" min-volume="0" shortage-penalty="2585.13"/>
      <bid id="L090" lanes="L090" price="2964.26" min-volume="0" shortage-penalty="2964.26"/>
      <bid id="L095" lanes="L095" price="2044.36" min-volume="140.4" max-volume="208" shortage-penalty="350"/>
      <bid id="L098" lanes="L098" price="5099.15" min-volume="0" shortage-penalty="5099.15"/>
      <bid id="L101" lanes="L101" price="1599.51" min-volume="0" shortage-penalty="1599.51"/>
      <bid id="L105" lanes="L105" price="1174.49" min-volume="0" shortage-penalty="1174.49"/>
      <bid id="L111" lanes="L111" price="2231.84" min-volume="0" shortage-penalty="2231.84"/>
      <bid id="L118" lanes="L118" price="1034.44" min-volume="26" max-volume="52" shortage-penalty="350"/>
      <bid id="L119" lanes="L119" price="2433.24" min-volume="0" shortage-penalty="2433.24"/>
      <bid id="L121" lanes="L121" price="1516.94" min-volume="0" shortage-penalty="1516.94"/>
      <bid id="L125" lanes="L125" price="1454.12" min-volume="0" shortage-penalty="1454.12"/>
      <bid id="L137" lanes="L137" price="1731.63" min-volume="0" shortage-penalty="1731.63"/>
      <bid id="L142" lanes="L142" price="3399.5" min-volume="0" shortage-penalty="3399.5"/>
      <bid id="L143" lanes="L143" price="1847.69" min-volume="0" shortage-penalty="1847.69"/>
      <bid id="L147" lanes="L147" price="741.13" min-volume="0" shortage-penalty="741.13"/>
      <bid id="L152" lanes="L152" price="2159.37" min-volume="187.2" max-volume="260" shortage-penalty="350"/>
      <bid id="L156" lanes="L156" price="1052.41" min-volume="0" shortage-penalty="1052.41"/>
      <bid id="L159" lanes="L159" price="2651.79" min-volume="0" shortage-penalty="2651.79"/>
      <bid id="L163" lanes="L163" price="3624.07" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L164" lanes="L164" price="1490.43" min-volume="234" max-volume="312" shortage-penalty="350"/>
      <bid id="L168" lanes="L168" price="2523.99" min-volume="0" shortage-penalty="2523.99"/>
      <bid id="L177" lanes="L177" price="1592.3" min-volume="0" shortage-penalty="1592.3"/>
      <bid id="L178" lanes="L178" price="830.93" min-volume="72.8" max-volume="104" shortage-penalty="350"/>
      <bid id="L180" lanes="L180" price="895.31" min-volume="0" shortage-penalty="895.31"/>
      <bid id="L188" lanes="L188" price="2305.61" min-volume="0" shortage-penalty="2305.61"/>
      <bid id="L189" lanes="L189" price="1635.34" min-volume="0" shortage-penalty="1635.34"/>
      <bid id="L196" lanes="L196" price="1270.05" min-volume="114.4" max-volume="156" shortage-penalty="350"/>
      <bid id="L199" lanes="L199" price="2550.37" min-volume="0" shortage-penalty="2550.37"/>
      <bid id="RT31" min-volume="62.4" max-volume="104" shortage-penalty="500">
        <rate lane="L061" price="1610.75"/>
        <rate lane="L062" price="1381.25"/>
      </bid>
      <bid id="RT35" min-volume="374.4" max-volume="624" shortage-penalty="500">
        <rate lane="L069" price="1731.23"/>
        <rate lane="L070" price="1449.11"/>
      </bid>
      <bid id="RT40" min-volume="124.8" max-volume="208" shortage-penalty="500">
        <rate lane="L079" price="725.29"/>
        <rate lane="L080" price="779.86"/>
      </bid>
    </carrier>
    <carrier id="MSSV" name="Mossvane Logistics" groups="Broker">
      <bid id="L002" lanes="L002" price="558.7" min-volume="0" shortage-penalty="558.7"/>
      <bid id="L003" lanes="L003" price="1298.08" min-volume="0" shortage-penalty="1298.08"/>
      <bid id="L004" lanes="L004" price="1432.96" min-volume="0" shortage-penalty="1432.96"/>
      <bid id="L007" lanes="L007" price="545.37" min-volume="0" shortage-penalty="545.37"/>
      <bid id="L009" lanes="L009" price="1623.15" min-volume="0" shortage-penalty="1623.15"/>
      <bid id="L012" lanes="L012" price="663.85" min-volume="0" shortage-penalty="663.85"/>
      <bid id="L013" lanes="L013" price="1024.71" min-volume="0" shortage-penalty="1024.71"/>
      <bid id="L014" lanes="L014" price="1035.86" min-volume="0" shortage-penalty="1035.86"/>
      <bid id="L015" lanes="L015" price="545.75" min-volume="0" shortage-penalty="545.75"/>
      <bid id="L017" lanes="L017" price="724.02" min-volume="0" shortage-penalty="724.02"/>
      <bid id="L018" lanes="L018" price="761.38" min-volume="0" shortage-penalty="761.38"/>
      <bid id="L019" lanes="L019" price="1066.47" min-volume="0" shortage-penalty="1066.47"/>
      <bid id="L025" lanes="L025" price="875" min-volume="0" shortage-penalty="875"/>
      <bid id="L026" lanes="L026" price="738.25" min-volume="0" shortage-penalty="738.25"/>
      <bid id="L027" lanes="L027" price="1858.3" min-volume="0" shortage-penalty="1858.3"/>
      <bid id="L028" lanes="L028" price="1329.81" min-volume="0" shortage-penalty="1329.81"/>
      <bid id="L029" lanes="L029" price="1762.5" min-volume="0" shortage-penalty="1762.5"/>
      <bid id="L031" lanes="L031" price="883.06" min-volume="0" shortage-penalty="883.06"/>
      <bid id="L032" lanes="L032" price="910.72" min-volume="0" shortage-penalty="910.72"/>
      <bid id="L033" lanes="L033" price="810.69" min-volume="0" shortage-penalty="810.69"/>
      <bid id="L034" lanes="L034" price="986.53" min-volume="0" shortage-penalty="986.53"/>
      <bid id="L035" lanes="L035" price="4098.56" min-volume="0" shortage-penalty="4098.56"/>
      <bid id="L036" lanes="L036" price="3397.4" min-volume="0" shortage-penalty="3397.4"/>
      <bid id="L040" lanes="L040" price="1035.88" min-volume="0" shortage-penalty="1035.88"/>
      <bid id="L044" lanes="L044" price="889.14" min-volume="0" shortage-penalty="889.14"/>
      <bid id="L045" lanes="L045" price="1118.05" min-volume="0" shortage-penalty="1118.05"/>
      <bid id="L046" lanes="L046" price="1057.05" min-volume="0" shortage-penalty="1057.05"/>
      <bid id="L049" lanes="L049" price="1284.92" min-volume="0" shortage-penalty="1284.92"/>
      <bid id="L050" lanes="L050" price="1214.73" min-volume="0" shortage-penalty="1214.73"/>
      <bid id="L052" lanes="L052" price="668.09" min-volume="0" shortage-penalty="668.09"/>
      <bid id="L054" lanes="L054" price="3119.07" min-volume="0" shortage-penalty="3119.07"/>
      <bid id="L055" lanes="L055" price="1065.49" min-volume="0" shortage-penalty="1065.49"/>
      <bid id="L056" lanes="L056" price="1038.51" min-volume="0" shortage-penalty="1038.51"/>
      <bid id="L057" lanes="L057" price="1333.46" min-volume="0" shortage-penalty="1333.46"/>
      <bid id="L058" lanes="L058" price="1364.43" min-volume="0" shortage-penalty="1364.43"/>
      <bid id="L060" lanes="L060" price="818.8" min-volume="0" shortage-penalty="818.8"/>
      <bid id="L062" lanes="L062" price="1601.05" min-volume="0" shortage-penalty="1601.05"/>
      <bid id="L063" lanes="L063" price="979.3" min-volume="0" shortage-penalty="979.3"/>
      <bid id="L064" lanes="L064" price="914.77" min-volume="0" shortage-penalty="914.77"/>
      <bid id="L068" lanes="L068" price="802.21" min-volume="0" shortage-penalty="802.21"/>
      <bid id="L069" lanes="L069" price="1731.04" min-volume="0" shortage-penalty="1731.04"/>
      <bid id="L070" lanes="L070" price="1567.65" min-volume="0" shortage-penalty="1567.65"/>
      <bid id="L071" lanes="L071" price="1680.55" min-volume="0" shortage-penalty="1680.55"/>
      <bid id="L072" lanes="L072" price="1931.58" min-volume="0" shortage-penalty="1931.58"/>
      <bid id="L074" lanes="L074" price="1487.1" min-volume="0" shortage-penalty="1487.1"/>
      <bid id="L076" lanes="L076" price="2299.89" min-volume="0" shortage-penalty="2299.89"/>
      <bid id="L078" lanes="L078" price="582.25" min-volume="0" shortage-penalty="582.25"/>
      <bid id="L081" lanes="L081" price="2724.42" min-volume="0" shortage-penalty="2724.42"/>
      <bid id="L082" lanes="L082" price="1613.09" min-volume="0" shortage-penalty="1613.09"/>
      <bid id="L085" lanes="L085" price="1451.87" min-volume="0" shortage-penalty="1451.87"/>
      <bid id="L087" lanes="L087" price="1316.65" min-volume="0" shortage-penalty="1316.65"/>
      <bid id="L088" lanes="L088" price="1772.12" min-volume="0" shortage-penalty="1772.12"/>
      <bid id="L092" lanes="L092" price="1165.24" min-volume="0" shortage-penalty="1165.24"/>
      <bid id="L093" lanes="L093" price="1516.85" min-volume="0" shortage-penalty="1516.85"/>
      <bid id="L094" lanes="L094" price="4721.82" min-volume="0" shortage-penalty="4721.82"/>
      <bid id="L095" lanes="L095" price="2173.37" min-volume="0" shortage-penalty="2173.37"/>
      <bid id="L096" lanes="L096" price="5598.66" min-volume="0" shortage-penalty="5598.66"/>
      <bid id="L097" lanes="L097" price="1444.52" min-volume="0" shortage-penalty="1444.52"/>
      <bid id="L098" lanes="L098" price="5498.43" min-volume="0" shortage-penalty="5498.43"/>
      <bid id="L099" lanes="L099" price="1394.87" min-volume="0" shortage-penalty="1394.87"/>
      <bid id="L101" lanes="L101" price="1520.04" min-volume="0" shortage-penalty="1520.04"/>
      <bid id="L104" lanes="L104" price="1288.69" min-volume="0" shortage-penalty="1288.69"/>
      <bid id="L105" lanes="L105" price="1067.55" min-volume="0" shortage-penalty="1067.55"/>
      <bid id="L106" lanes="L106" price="1842.45" min-volume="0" shortage-penalty="1842.45"/>
      <bid id="L107" lanes="L107" price="3206.2" min-volume="0" shortage-penalty="3206.2"/>
      <bid id="L109" lanes="L109" price="1735.69" min-volume="0" shortage-penalty="1735.69"/>
      <bid id="L110" lanes="L110" price="1500.76" min-volume="0" shortage-penalty="1500.76"/>
      <bid id="L111" lanes="L111" price="2397.83" min-volume="0" shortage-penalty="2397.83"/>
      <bid id="L112" lanes="L112" price="995.3" min-volume="0" shortage-penalty="995.3"/>
      <bid id="L114" lanes="L114" price="835.54" min-volume="0" shortage-penalty="835.54"/>
      <bid id="L119" lanes="L119" price="2787.22" min-volume="0" shortage-penalty="2787.22"/>
      <bid id="L125" lanes="L125" price="1467.71" min-volume="0" shortage-penalty="1467.71"/>
      <bid id="L126" lanes="L126" price="1902.42" min-volume="0" shortage-penalty="1902.42"/>
      <bid id="L130" lanes="L130" price="1628.33" min-volume="0" shortage-penalty="1628.33"/>
      <bid id="L131" lanes="L131" price="2010.34" min-volume="0" shortage-penalty="2010.34"/>
      <bid id="L132" lanes="L132" price="1222.6" min-volume="0" shortage-penalty="1222.6"/>
      <bid id="L134" lanes="L134" price="2190.59" min-volume="0" shortage-penalty="2190.59"/>
      <bid id="L135" lanes="L135" price="838.82" min-volume="0" shortage-penalty="838.82"/>
      <bid id="L137" lanes="L137" price="1889.1" min-volume="0" shortage-penalty="1889.1"/>
      <bid id="L139" lanes="L139" price="811.47" min-volume="0" shortage-penalty="811.47"/>
      <bid id="L141" lanes="L141" price="1280" min-volume="0" shortage-penalty="1280"/>
      <bid id="L142" lanes="L142" price="3548.61" min-volume="0" shortage-penalty="3548.61"/>
      <bid id="L150" lanes="L150" price="666.34" min-volume="0" shortage-penalty="666.34"/>
      <bid id="L151" lanes="L151" price="1090.32" min-volume="0" shortage-penalty="1090.32"/>
      <bid id="L153" lanes="L153" price="4298.81" min-volume="0" shortage-penalty="4298.81"/>
      <bid id="L154" lanes="L154" price="2339.59" min-volume="0" shortage-penalty="2339.59"/>
      <bid id="L155" lanes="L155" price="2430.38" min-volume="0" shortage-penalty="2430.38"/>
      <bid id="L157" lanes="L157" price="2807.94" min-volume="0" shortage-penalty="2807.94"/>
      <bid id="L158" lanes="L158" price="855.55" min-volume="0" shortage-penalty="855.55"/>
      <bid id="L160" lanes="L160" price="1524.5" min-volume="0" shortage-penalty="1524.5"/>
      <bid id="L162" lanes="L162" price="1226.6" min-volume="0" shortage-penalty="1226.6"/>
      <bid id="L163" lanes="L163" price="3727.54" min-volume="0" shortage-penalty="3727.54"/>
      <bid id="L164" lanes="L164" price="1607.85" min-volume="0" shortage-penalty="1607.85"/>
      <bid id="L165" lanes="L165" price="1420.76" min-volume="0" shortage-penalty="1420.76"/>
      <bid id="L166" lanes="L166" price="1660.62" min-volume="0" shortage-penalty="1660.62"/>
      <bid id="L167" lanes="L167" price="1838.06" min-volume="0" shortage-penalty="1838.06"/>
      <bid id="L168" lanes="L168" price="2708.01" min-volume="0" shortage-penalty="2708.01"/>
      <bid id="L170" lanes="L170" price="1520.35" min-volume="0" shortage-penalty="1520.35"/>
      <bid id="L171" lanes="L171" price="1142.41" min-volume="0" shortage-penalty="1142.41"/>
      <bid id="L172" lanes="L172" price="935.67" min-volume="0" shortage-penalty="935.67"/>
      <bid id="L173" lanes="L173" price="2638.34" min-volume="0" shortage-penalty="2638.34"/>
      <bid id="L174" lanes="L174" price="1561.82" min-volume="0" shortage-penalty="1561.82"/>
      <bid id="L176" lanes="L176" price="916.63" min-volume="0" shortage-penalty="916.63"/>
      <bid id="L180" lanes="L180" price="857.59" min-volume="0" shortage-penalty="857.59"/>
      <bid id="L181" lanes="L181" price="2555.65" min-volume="0" shortage-penalty="2555.65"/>
      <bid id="L184" lanes="L184" price="1249.88" min-volume="0" shortage-penalty="1249.88"/>
      <bid id="L185" lanes="L185" price="742.51" min-volume="0" shortage-penalty="742.51"/>
      <bid id="L186" lanes="L186" price="924.03" min-volume="0" shortage-penalty="924.03"/>
      <bid id="L187" lanes="L187" price="2663.32" min-volume="0" shortage-penalty="2663.32"/>
      <bid id="L189" lanes="L189" price="1568.06" min-volume="0" shortage-penalty="1568.06"/>
      <bid id="L190" lanes="L190" price="1445.32" min-volume="0" shortage-penalty="1445.32"/>
      <bid id="L191" lanes="L191" price="1449.03" min-volume="0" shortage-penalty="1449.03"/>
      <bid id="L193" lanes="L193" price="1733.06" min-volume="0" shortage-penalty="1733.06"/>
      <bid id="L195" lanes="L195" price="1482.02" min-volume="0" shortage-penalty="1482.02"/>
      <bid id="L196" lanes="L196" price="1412.97" min-volume="0" shortage-penalty="1412.97"/>
      <bid id="L197" lanes="L197" price="1628.34" min-volume="0" shortage-penalty="1628.34"/>
      <bid id="L199" lanes="L199" price="2593.94" min-volume="0" shortage-penalty="2593.94"/>
    </carrier>
    <carrier id="NTTL" name="Nettlecombe Brokerage" groups="Broker">
      <bid id="L002" lanes="L002" price="713.42" min-volume="0" shortage-penalty="713.42"/>
      <bid id="L006" lanes="L006" price="840.16" min-volume="0" shortage-penalty="840.16"/>
      <bid id="L007" lanes="L007" price="689.06" min-volume="0" shortage-penalty="689.06"/>
      <bid id="L008" lanes="L008" price="689.06" min-volume="0" shortage-penalty="689.06"/>
      <bid id="L010" lanes="L010" price="1653.22" min-volume="0" shortage-penalty="1653.22"/>
      <bid id="L013" lanes="L013" price="1010" min-volume="0" shortage-penalty="1010"/>
      <bid id="L014" lanes="L014" price="1094.84" min-volume="0" shortage-penalty="1094.84"/>
      <bid id="L015" lanes="L015" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L017" lanes="L017" price="731.48" min-volume="0" shortage-penalty="731.48"/>
      <bid id="L018" lanes="L018" price="754.66" min-volume="0" shortage-penalty="754.66"/>
      <bid id="L019" lanes="L019" price="1174.95" min-volume="0" shortage-penalty="1174.95"/>
      <bid id="L020" lanes="L020" price="919.8" min-volume="0" shortage-penalty="919.8"/>
      <bid id="L022" lanes="L022" price="2148.64" min-volume="0" shortage-penalty="2148.64"/>
      <bid id="L023" lanes="L023" price="768.24" min-volume="0" shortage-penalty="768.24"/>
      <bid id="L024" lanes="L024" price="733.16" min-volume="0" shortage-penalty="733.16"/>
      <bid id="L025" lanes="L025" price="918.05" min-volume="0" shortage-penalty="918.05"/>
      <bid id="L026" lanes="L026" price="740.3" min-volume="0" shortage-penalty="740.3"/>
      <bid id="L027" lanes="L027" price="1545.8" min-volume="0" shortage-penalty="1545.8"/>
      <bid id="L029" lanes="L029" price="1781.04" min-volume="0" shortage-penalty="1781.04"/>
      <bid id="L031" lanes="L031" price="899" min-volume="0" shortage-penalty="899"/>
      <bid id="L032" lanes="L032" price="911.4" min-volume="0" shortage-penalty="911.4"/>
      <bid id="L033" lanes="L033" price="830.11" min-volume="0" shortage-penalty="830.11"/>
      <bid id="L035" lanes="L035" price="4132.8" min-volume="0" shortage-penalty="4132.8"/>
      <bid id="L036" lanes="L036" price="3804.8" min-volume="0" shortage-penalty="3804.8"/>
      <bid id="L037" lanes="L037" price="734.84" min-volume="0" shortage-penalty="734.84"/>
      <bid id="L041" lanes="L041" price="880.32" min-volume="0" shortage-penalty="880.32"/>
      <bid id="L044" lanes="L044" price="935.48" min-volume="0" shortage-penalty="935.48"/>
      <bid id="L045" lanes="L045" price="1064.74" min-volume="0" shortage-penalty="1064.74"/>
      <bid id="L046" lanes="L046" price="1103.04" min-volume="0" shortage-penalty="1103.04"/>
      <bid id="L047" lanes="L047" price="5264.71" min-volume="0" shortage-penalty="5264.71"/>
      <bid id="L050" lanes="L050" price="1163.4" min-volume="0" shortage-penalty="1163.4"/>
      <bid id="L053" lanes="L053" price="3082.64" min-volume="0" shortage-penalty="3082.64"/>
      <bid id="L057" lanes="L057" price="1293.3" min-volume="0" shortage-penalty="1293.3"/>
      <bid id="L058" lanes="L058" price="1374.73" min-volume="0" shortage-penalty="1374.73"/>
      <bid id="L060" lanes="L060" price="789.6" min-volume="0" shortage-penalty="789.6"/>
      <bid id="L061" lanes="L061" price="1806.75" min-volume="0" shortage-penalty="1806.75"/>
      <bid id="L062" lanes="L062" price="1773.9" min-volume="0" shortage-penalty="1773.9"/>
      <bid id="L063" lanes="L063" price="927.22" min-volume="0" shortage-penalty="927.22"/>
      <bid id="L065" lanes="L065" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L066" lanes="L066" price="684.86" min-volume="0" shortage-penalty="684.86"/>
      <bid id="L067" lanes="L067" price="732.84" min-volume="0" shortage-penalty="732.84"/>
      <bid id="L071" lanes="L071" price="1752.78" min-volume="0" shortage-penalty="1752.78"/>
      <bid id="L074" lanes="L074" price="1418.24" min-volume="0" shortage-penalty="1418.24"/>
      <bid id="L075" lanes="L075" price="2384.25" min-volume="0" shortage-penalty="2384.25"/>
      <bid id="L076" lanes="L076" price="2169.2" min-volume="0" shortage-penalty="2169.2"/>
      <bid id="L078" lanes="L078" price="705.02" min-volume="0" shortage-penalty="705.02"/>
      <bid id="L079" lanes="L079" price="776.82" min-volume="0" shortage-penalty="776.82"/>
      <bid id="L080" lanes="L080" price="739.88" min-volume="0" shortage-penalty="739.88"/>
      <bid id="L082" lanes="L082" price="1684.68" min-volume="0" shortage-penalty="1684.68"/>
      <bid id="L083" lanes="L083" price="1599.93" min-volume="0" shortage-penalty="1599.93"/>
      <bid id="L084" lanes="L084" price="4129.12" min-volume="0" shortage-penalty="4129.12"/>
      <bid id="L085" lanes="L085" price="1412.5" min-volume="0" shortage-penalty="1412.5"/>
      <bid id="L088" lanes="L088" price="1971.75" min-volume="0" shortage-penalty="1971.75"/>
      <bid id="L090" lanes="L090" price="2961.53" min-volume="0" shortage-penalty="2961.53"/>
      <bid id="L092" lanes="L092" price="1158.84" min-volume="0" shortage-penalty="1158.84"/>
      <bid id="L098" lanes="L098" price="5450.4" min-volume="0" shortage-penalty="5450.4"/>
      <bid id="L099" lanes="L099" price="1267.2" min-volume="0" shortage-penalty="1267.2"/>
      <bid id="L100" lanes="L100" price="2050.86" min-volume="0" shortage-penalty="2050.86"/>
      <bid id="L101" lanes="L101" price="1638" min-volume="0" shortage-penalty="1638"/>
      <bid id="L102" lanes="L102" price="1852.56" min-volume="0" shortage-penalty="1852.56"/>
      <bid id="L103" lanes="L103" price="2184" min-volume="0" shortage-penalty="2184"/>
      <bid id="L104" lanes="L104" price="1422.84" min-volume="0" shortage-penalty="1422.84"/>
      <bid id="L106" lanes="L106" price="1770.38" min-volume="0" shortage-penalty="1770.38"/>
      <bid id="L107" lanes="L107" price="3065.07" min-volume="0" shortage-penalty="3065.07"/>
      <bid id="L108" lanes="L108" price="2999.8" min-volume="0" shortage-penalty="2999.8"/>
      <bid id="L110" lanes="L110" price="1375.38" min-volume="0" shortage-penalty="1375.38"/>
      <bid id="L114" lanes="L114" price="922.76" min-volume="0" shortage-penalty="922.76"/>
      <bid id="L115" lanes="L115" price="1033.76" min-volume="0" shortage-penalty="1033.76"/>
      <bid id="L120" lanes="L120" price="1789.76" min-volume="0" shortage-penalty="1789.76"/>
      <bid id="L126" lanes="L126" price="1903.44" min-volume="0" shortage-penalty="1903.44"/>
      <bid id="L127" lanes="L127" price="1104.89" min-volume="0" shortage-penalty="1104.89"/>
      <bid id="L130" lanes="L130" price="1602.54" min-volume="0" shortage-penalty="1602.54"/>
      <bid id="L133" lanes="L133" price="1009.58" min-volume="0" shortage-penalty="1009.58"/>
      <bid id="L134" lanes="L134" price="2152.64" min-volume="0" shortage-penalty="2152.64"/>
      <bid id="L136" lanes="L136" price="872.78" min-volume="0" shortage-penalty="872.78"/>
      <bid id="L138" lanes="L138" price="909.02" min-volume="0" shortage-penalty="909.02"/>
      <bid id="L140" lanes="L140" price="1262.28" min-volume="0" shortage-penalty="1262.28"/>
      <bid id="L143" lanes="L143" price="1944.54" min-volume="0" shortage-penalty="1944.54"/>
      <bid id="L144" lanes="L144" price="1312.06" min-volume="0" shortage-penalty="1312.06"/>
      <bid id="L145" lanes="L145" price="969.83" min-volume="0" shortage-penalty="969.83"/>
      <bid id="L146" lanes="L146" price="1926.96" min-volume="0" shortage-penalty="1926.96"/>
      <bid id="L148" lanes="L148" price="1853.44" min-volume="0" shortage-penalty="1853.44"/>
      <bid id="L152" lanes="L152" price="2205.72" min-volume="0" shortage-penalty="2205.72"/>
      <bid id="L154" lanes="L154" price="2347.28" min-volume="0" shortage-penalty="2347.28"/>
      <bid id="L155" lanes="L155" price="2562.83" min-volume="0" shortage-penalty="2562.83"/>
      <bid id="L157" lanes="L157" price="2603.38" min-volume="0" shortage-penalty="2603.38"/>
      <bid id="L159" lanes="L159" price="2689.57" min-volume="0" shortage-penalty="2689.57"/>
      <bid id="L161" lanes="L161" price="1684.8" min-volume="0" shortage-penalty="1684.8"/>
      <bid id="L162" lanes="L162" price="1313.85" min-volume="0" shortage-penalty="1313.85"/>
      <bid id="L163" lanes="L163" price="3641.4" min-volume="0" shortage-penalty="3641.4"/>
      <bid id="L164" lanes="L164" price="1689.5" min-volume="0" shortage-penalty="1689.5"/>
      <bid id="L165" lanes="L165" price="1393.08" min-volume="0" shortage-penalty="1393.08"/>
      <bid id="L170" lanes="L170" price="1446.66" min-volume="0" shortage-penalty="1446.66"/>
      <bid id="L172" lanes="L172" price="952.2" min-volume="0" shortage-penalty="952.2"/>
      <bid id="L173" lanes="L173" price="2494.17" min-volume="0" shortage-penalty="2494.17"/>
      <bid id="L174" lanes="L174" price="1600.8" min-volume="0" shortage-penalty="1600.8"/>
      <bid id="L175" lanes="L175" price="1463.76" min-volume="0" shortage-penalty="1463.76"/>
      <bid id="L177" lanes="L177" price="1757.84" min-volume="0" shortage-penalty="1757.84"/>
      <bid id="L178" lanes="L178" price="927.96" min-volume="0" shortage-penalty="927.96"/>
      <bid id="L180" lanes="L180" price="852" min-volume="0" shortage-penalty="852"/>
      <bid id="L185" lanes="L185" price="815" min-volume="0" shortage-penalty="815"/>
      <bid id="L189" lanes="L189" price="1761.2" min-volume="0" shortage-penalty="1761.2"/>
      <bid id="L191" lanes="L191" price="1562.16" min-volume="0" shortage-penalty="1562.16"/>
      <bid id="L194" lanes="L194" price="912.6" min-volume="0" shortage-penalty="912.6"/>
      <bid id="L195" lanes="L195" price="1642.26" min-volume="0" shortage-penalty="1642.26"/>
      <bid id="L196" lanes="L196" price="1520.48" min-volume="0" shortage-penalty="1520.48"/>
      <bid id="L197" lanes="L197" price="1902.75" min-volume="0" shortage-penalty="1902.75"/>
      <bid id="L198" lanes="L198" price="1450.35" min-volume="0" shortage-penalty="1450.35"/>
      <bid id="L199" lanes="L199" price="2524.77" min-volume="0" shortage-penalty="2524.77"/>
      <bid id="L200" lanes="L200" price="2000.8" min-volume="0" shortage-penalty="2000.8"/>
    </carrier>
    <carrier id="OTTR" name="Otterspan Freight Services" groups="Broker">
      <bid id="L001" lanes="L001" price="642.07" min-volume="0" shortage-penalty="642.07"/>
      <bid id="L002" lanes="L002" price="551.95" min-volume="0" shortage-penalty="551.95"/>
      <bid id="L004" lanes="L004" price="1303.9" min-volume="0" shortage-penalty="1303.9"/>
      <bid id="L006" lanes="L006" price="853.19" min-volume="0" shortage-penalty="853.19"/>
      <bid id="L007" lanes="L007" price="514.27" min-volume="0" shortage-penalty="514.27"/>
      <bid id="L010" lanes="L010" price="1712.59" min-volume="0" shortage-penalty="1712.59"/>
      <bid id="L011" lanes="L011" price="684.93" min-volume="0" shortage-penalty="684.93"/>
      <bid id="L012" lanes="L012" price="639.29" min-volume="0" shortage-penalty="639.29"/>
      <bid id="L013" lanes="L013" price="1046.03" min-volume="0" shortage-penalty="1046.03"/>
      <bid id="L014" lanes="L014" price="1006.47" min-volume="0" shortage-penalty="1006.47"/>
      <bid id="L016" lanes="L016" price="466.87" min-volume="0" shortage-penalty="466.87"/>
      <bid id="L017" lanes="L017" price="706.98" min-volume="0" shortage-penalty="706.98"/>
      <bid id="L018" lanes="L018" price="787.73" min-volume="0" shortage-penalty="787.73"/>
      <bid id="L020" lanes="L020" price="951.17" min-volume="0" shortage-penalty="951.17"/>
      <bid id="L021" lanes="L021" price="2318.46" min-volume="0" shortage-penalty="2318.46"/>
      <bid id="L024" lanes="L024" price="812.51" min-volume="0" shortage-penalty="812.51"/>
      <bid id="L025" lanes="L025" price="880.94" min-volume="0" shortage-penalty="880.94"/>
      <bid id="L026" lanes="L026" price="755.07" min-volume="0" shortage-penalty="755.07"/>
      <bid id="L028" lanes="L028" price="1309.86" min-volume="0" shortage-penalty="1309.86"/>
      <bid id="L030" lanes="L030" price="2117.15" min-volume="0" shortage-penalty="2117.15"/>
      <bid id="L031" lanes="L031" price="925.49" min-volume="0" shortage-penalty="925.49"/>
      <bid id="L032" lanes="L032" price="944.36" min-volume="0" shortage-penalty="944.36"/>
      <bid id="L033" lanes="L033" price="852.84" min-volume="0" shortage-penalty="852.84"/>
      <bid id="L035" lanes="L035" price="4233.59" min-volume="0" shortage-penalty="4233.59"/>
      <bid id="L038" lanes="L038" price="784.27" min-volume="0" shortage-penalty="784.27"/>
      <bid id="L039" lanes="L039" price="1176.4" min-volume="0" shortage-penalty="1176.4"/>
      <bid id="L040" lanes="L040" price="1171.83" min-volume="0" shortage-penalty="1171.83"/>
      <bid id="L042" lanes="L042" price="838.18" min-volume="0" shortage-penalty="838.18"/>
      <bid id="L043" lanes="L043" price="868.71" min-volume="0" shortage-penalty="868.71"/>
      <bid id="L044" lanes="L044" price="847.95" min-volume="0" shortage-penalty="847.95"/>
      <bid id="L046" lanes="L046" price="1101.33" min-volume="0" shortage-penalty="1101.33"/>
      <bid id="L048" lanes="L048" price="4739.17" min-volume="0" shortage-penalty="4739.17"/>
      <bid id="L049" lanes="L049" price="1269.62" min-volume="0" shortage-penalty="1269.62"/>
      <bid id="L050" lanes="L050" price="1267.28" min-volume="0" shortage-penalty="1267.28"/>
      <bid id="L052" lanes="L052" price="808.5" min-volume="0" shortage-penalty="808.5"/>
      <bid id="L053" lanes="L053" price="3127.86" min-volume="0" shortage-penalty="3127.86"/>
      <bid id="L054" lanes="L054" price="3227.47" min-volume="0" shortage-penalty="3227.47"/>
      <bid id="L055" lanes="L055" price="1098.78" min-volume="0" shortage-penalty="1098.78"/>
      <bid id="L057" lanes="L057" price="1555.27" min-volume="0" shortage-penalty="1555.27"/>
      <bid id="L058" lanes="L058" price="1298.16" min-volume="0" shortage-penalty="1298.16"/>
      <bid id="L059" lanes="L059" price="751.12" min-volume="0" shortage-penalty="751.12"/>
      <bid id="L060" lanes="L060" price="831.55" min-volume="0" shortage-penalty="831.55"/>
      <bid id="L062" lanes="L062" price="1515.89" min-volume="0" shortage-penalty="1515.89"/>
      <bid id="L064" lanes="L064" price="919.21" min-volume="0" shortage-penalty="919.21"/>
      <bid id="L066" lanes="L066" price="456.4" min-volume="0" shortage-penalty="456.4"/>
      <bid id="L068" lanes="L068" price="752.23" min-volume="0" shortage-penalty="752.23"/>
      <bid id="L069" lanes="L069" price="1775" min-volume="0" shortage-penalty="1775"/>
      <bid id="L071" lanes="L071" price="1737.02" min-volume="0" shortage-penalty="1737.02"/>
      <bid id="L073" lanes="L073" price="1424.72" min-volume="0" shortage-penalty="1424.72"/>
      <bid id="L076" lanes="L076" price="2374.11" min-volume="0" shortage-penalty="2374.11"/>
      <bid id="L077" lanes="L077" price="582.88" min-volume="0" shortage-penalty="582.88"/>
      <bid id="L079" lanes="L079" price="793.64" min-volume="0" shortage-penalty="793.64"/>
      <bid id="L081" lanes="L081" price="2725.98" min-volume="0" shortage-penalty="2725.98"/>
      <bid id="L082" lanes="L082" price="1627.52" min-volume="0" shortage-penalty="1627.52"/>
      <bid id="L083" lanes="L083" price="1853.57" min-volume="0" shortage-penalty="1853.57"/>
      <bid id="L084" lanes="L084" price="4211.92" min-volume="0" shortage-penalty="4211.92"/>
      <bid id="L085" lanes="L085" price="1519.72" min-volume="0" shortage-penalty="1519.72"/>
      <bid id="L086" lanes="L086" price="1253.14" min-volume="0" shortage-penalty="1253.14"/>
      <bid id="L087" lanes="L087" price="1382.87" min-volume="0" shortage-penalty="1382.87"/>
      <bid id="L088" lanes="L088" price="1756.82" min-volume="0" shortage-penalty="1756.82"/>
      <bid id="L089" lanes="L089" price="3132.21" min-volume="0" shortage-penalty="3132.21"/>
      <bid id="L090" lanes="L090" price="3140.96" min-volume="0" shortage-penalty="3140.96"/>
      <bid id="L091" lanes="L091" price="4460.34" min-volume="0" shortage-penalty="4460.34"/>
      <bid id="L092" lanes="L092" price="1141.73" min-volume="0" shortage-penalty="1141.73"/>
      <bid id="L095" lanes="L095" price="2231.96" min-volume="0" shortage-penalty="2231.96"/>
      <bid id="L096" lanes="L096" price="5419.04" min-volume="0" shortage-penalty="5419.04"/>
      <bid id="L097" lanes="L097" price="1419.09" min-volume="0" shortage-penalty="1419.09"/>
      <bid id="L098" lanes="L098" price="5478.15" min-volume="0" shortage-penalty="5478.15"/>
      <bid id="L104" lanes="L104" price="1244.98" min-volume="0" shortage-penalty="1244.98"/>
      <bid id="L108" lanes="L108" price="3100.69" min-volume="0" shortage-penalty="3100.69"/>
      <bid id="L110" lanes="L110" price="1458.59" min-volume="0" shortage-penalty="1458.59"/>
      <bid id="L111" lanes="L111" price="2428.63" min-volume="0" shortage-penalty="2428.63"/>
      <bid id="L114" lanes="L114" price="916.98" min-volume="0" shortage-penalty="916.98"/>
      <bid id="L116" lanes="L116" price="1173.09" min-volume="0" shortage-penalty="1173.09"/>
      <bid id="L117" lanes="L117" price="813.86" min-volume="0" shortage-penalty="813.86"/>
      <bid id="L118" lanes="L118" price="1101.28" min-volume="0" shortage-penalty="1101.28"/>
      <bid id="L119" lanes="L119" price="2835.19" min-volume="0" shortage-penalty="2835.19"/>
      <bid id="L120" lanes="L120" price="1859.54" min-volume="0" shortage-penalty="1859.54"/>
      <bid id="L122" lanes="L122" price="1621.14" min-volume="0" shortage-penalty="1621.14"/>
      <bid id="L124" lanes="L124" price="790.95" min-volume="0" shortage-penalty="790.95"/>
      <bid id="L125" lanes="L125" price="1596.08" min-volume="0" shortage-penalty="1596.08"/>
      <bid id="L126" lanes="L126" price="1734.78" min-volume="0" shortage-penalty="1734.78"/>
      <bid id="L127" lanes="L127" price="1079.24" min-volume="0" shortage-penalty="1079.24"/>
      <bid id="L128" lanes="L128" price="1543.16" min-volume="0" shortage-penalty="1543.16"/>
      <bid id="L130" lanes="L130" price="1730.28" min-volume="0" shortage-penalty="1730.28"/>
      <bid id="L131" lanes="L131" price="1852.45" min-volume="0" shortage-penalty="1852.45"/>
      <bid id="L135" lanes="L135" price="816.22" min-volume="0" shortage-penalty="816.22"/>
      <bid id="L136" lanes="L136" price="871.9" min-volume="0" shortage-penalty="871.9"/>
      <bid id="L138" lanes="L138" price="971.42" min-volume="0" shortage-penalty="971.42"/>
      <bid id="L139" lanes="L139" price="837.7" min-volume="0" shortage-penalty="837.7"/>
      <bid id="L140" lanes="L140" price="1103.55" min-volume="0" shortage-penalty="1103.55"/>
      <bid id="L141" lanes="L141" price="1296.16" min-volume="0" shortage-penalty="1296.16"/>
      <bid id="L142" lanes="L142" price="3629.13" min-volume="0" shortage-penalty="3629.13"/>
      <bid id="L144" lanes="L144" price="1364.04" min-volume="0" shortage-penalty="1364.04"/>
      <bid id="L147" lanes="L147" price="643.66" min-volume="0" shortage-penalty="643.66"/>
      <bid id="L148" lanes="L148" price="1987.54" min-volume="0" shortage-penalty="1987.54"/>
      <bid id="L149" lanes="L149" price="1438.12" min-volume="0" shortage-penalty="1438.12"/>
      <bid id="L155" lanes="L155" price="2645.84" min-volume="0" shortage-penalty="2645.84"/>
      <bid id="L156" lanes="L156" price="1188.9" min-volume="0" shortage-penalty="1188.9"/>
      <bid id="L159" lanes="L159" price="2848.48" min-volume="0" shortage-penalty="2848.48"/>
      <bid id="L160" lanes="L160" price="1625.73" min-volume="0" shortage-penalty="1625.73"/>
      <bid id="L164" lanes="L164" price="1626.25" min-volume="0" shortage-penalty="1626.25"/>
      <bid id="L165" lanes="L165" price="1494.87" min-volume="0" shortage-penalty="1494.87"/>
      <bid id="L166" lanes="L166" price="1512.96" min-volume="0" shortage-penalty="1512.96"/>
      <bid id="L167" lanes="L167" price="1745.08" min-volume="0" shortage-penalty="1745.08"/>
      <bid id="L168" lanes="L168" price="2488.74" min-volume="0" shortage-penalty="2488.74"/>
      <bid id="L170" lanes="L170" price="1635.41" min-volume="0" shortage-penalty="1635.41"/>
      <bid id="L172" lanes="L172" price="1010.26" min-volume="0" shortage-penalty="1010.26"/>
      <bid id="L175" lanes="L175" price="1480.26" min-volume="0" shortage-penalty="1480.26"/>
      <bid id="L177" lanes="L177" price="1697.34" min-volume="0" shortage-penalty="1697.34"/>
      <bid id="L178" lanes="L178" price="848.61" min-volume="0" shortage-penalty="848.61"/>
      <bid id="L179" lanes="L179" price="1371.35" min-volume="0" shortage-penalty="1371.35"/>
      <bid id="L181" lanes="L181" price="2504.82" min-volume="0" shortage-penalty="2504.82"/>
      <bid id="L182" lanes="L182" price="1508.44" min-volume="0" shortage-penalty="1508.44"/>
      <bid id="L183" lanes="L183" price="818.14" min-volume="0" shortage-penalty="818.14"/>
      <bid id="L185" lanes="L185" price="812.21" min-volume="0" shortage-penalty="812.21"/>
      <bid id="L186" lanes="L186" price="1042.79" min-volume="0" shortage-penalty="1042.79"/>
      <bid id="L188" lanes="L188" price="2610.13" min-volume="0" shortage-penalty="2610.13"/>
      <bid id="L190" lanes="L190" price="1507.73" min-volume="0" shortage-penalty="1507.73"/>
      <bid id="L191" lanes="L191" price="1485.08" min-volume="0" shortage-penalty="1485.08"/>
      <bid id="L193" lanes="L193" price="1954.92" min-volume="0" shortage-penalty="1954.92"/>
      <bid id="L194" lanes="L194" price="955.69" min-volume="0" shortage-penalty="955.69"/>
      <bid id="L196" lanes="L196" price="1382.36" min-volume="0" shortage-penalty="1382.36"/>
      <bid id="L197" lanes="L197" price="1796.87" min-volume="0" shortage-penalty="1796.87"/>
      <bid id="L198" lanes="L198" price="1548.07" min-volume="0" shortage-penalty="1548.07"/>
      <bid id="L200" lanes="L200" price="1995.75" min-volume="0" shortage-penalty="1995.75"/>
    </carrier>
  </carriers>
  <rules>
    <rule name="exclusive-lanes" label="One winner a lane"/>
    <rule name="winners" label="At most eight carriers" max="8"/>
    <rule name="lane-limit" label="No carrier has over 30 lanes" max="30"/>
    <rule name="keep-incumbents" label="Keep half of the Northeast" lane-groups="Northeast" min-share="0.5"/>
    <rule name="price-adjustment" label="Brokers are late more often" carrier-groups="Broker" factor="1.03"/>
  </rules>
  <robust set="budget" gamma="14"/>
</auction>
