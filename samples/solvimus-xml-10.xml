<?xml version="1.0" encoding="UTF-8"?>
<interface MESSAGE_TYPE="1">
  <muc MUC_ID="0016002609" VERSION="10" TIMESTAMP="1767226500">
    <meter METER_ID="12345678" INTERFACE="M-Bus" MAN="XYZ" VER="1" MED="Heat (outlet)" MED_ID="4" USER="Boiler room">
      <data DESCRIPTION="Energy" UNIT="kWh" SCALE="1" OBIS_ID="" DIF="04" VIF="06" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="0">
        <entry>
          <param NAME="T_MUC">1772323200</param>
          <param NAME="VAL">30390</param>
        </entry>
      </data>
      <data DESCRIPTION="Volume" UNIT="m^3" SCALE="0.01" OBIS_ID="" DIF="0C" VIF="14" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="1">
        <entry>
          <param NAME="T_MUC">1772323200</param>
          <param NAME="VAL">93848</param>
        </entry>
      </data>
      <data DESCRIPTION="Flow temperature" UNIT="Degree C" SCALE="0.01" OBIS_ID="" DIF="02" VIF="59" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="2">
        <entry>
          <param NAME="T_MUC">1772323200</param>
          <param NAME="VAL">7104</param>
        </entry>
      </data>
      <data DESCRIPTION="Energy" UNIT="kWh" SCALE="1" OBIS_ID="" DIF="44" VIF="06" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="1" INDEX="3">
        <entry>
          <param NAME="T">1767139200</param>
          <param NAME="T_MUC">1772323200</param>
          <param NAME="VAL">28001</param>
        </entry>
      </data>
    </meter>
    <meter METER_ID="23456789" INTERFACE="wM-Bus" MAN="XYZ" VER="1" MED="Water" MED_ID="7" USER="Flat 1">
      <data DESCRIPTION="Volume" UNIT="m^3" SCALE="0.001" OBIS_ID="" DIF="04" VIF="13" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="0">
        <entry>
          <param NAME="T_MUC">1772323212</param>
          <param NAME="VAL">12565</param>
        </entry>
      </data>
      <data DESCRIPTION="Volume" UNIT="m^3" SCALE="0.001" OBIS_ID="" DIF="04" VIF="93 3C" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="1">
        <entry>
          <param NAME="T_MUC">1772323212</param>
          <param NAME="VAL">18</param>
        </entry>
      </data>
    </meter>
    <meter METER_ID="34567890" INTERFACE="wM-Bus" MAN="XYZ" VER="1" MED="Electricity" MED_ID="2" USER="Stairwell">
      <data DESCRIPTION="Energy" UNIT="kWh" SCALE="0.001" OBIS_ID="" DIF="84 10" VIF="03" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="1" STORAGENUMBER="0" INDEX="0">
        <entry>
          <param NAME="T_MUC">1772323247</param>
          <param NAME="VAL">4138064</param>
        </entry>
      </data>
      <data DESCRIPTION="Power" UNIT="W" SCALE="1" OBIS_ID="" DIF="05" VIF="2B" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="0" INDEX="1">
        <entry>
          <param NAME="T_MUC">1772323247</param>
          <param NAME="VAL">412.25</param>
        </entry>
      </data>
    </meter>
  </muc>
</interface>
