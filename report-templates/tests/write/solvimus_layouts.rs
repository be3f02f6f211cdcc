//! Whole XML and JSON reports, with their punctuation.

use crate::*;

/// A meter with two values, one of which has a meter time, and a meter without any.
fn entries() -> [Entry<'static>; 2] {
    [wired(1, &bytes("01 13 07 41 03 08 42 6c 5f31")).with_label("A"), wired(2, &[])]
}

#[test]
fn xml_8_has_the_codes_in_the_place_of_the_obis_code() {
    assert_eq!(
        solvimus_text(&solvimus("xml-8"), &entries()),
        r#"<?xml version="1.0" encoding="UTF-8"?>
<interface MESSAGE_TYPE="1">
  <muc MUC_ID="0016002609" VERSION="1F9" TIMESTAMP="1767225600">
    <meter METER_ID="00000001" INTERFACE="2" MAN="XYZ" VER="1" MED="Water" USER="A">
      <data DESCRIPTION="Volume" UNIT="m^3" SCALE="0.001" MEDIUM="Water" OBIS_ID="01 13">
        <entry>
          <param NAME="T_MUC">1767225600</param>
          <param NAME="VAL">7</param>
        </entry>
      </data>
      <data DESCRIPTION="Energy" UNIT="kWh" SCALE="0.001" MEDIUM="Water" OBIS_ID="41 03">
        <entry>
          <param NAME="T">1769817600</param>
          <param NAME="T_MUC">1767225600</param>
          <param NAME="VAL">8</param>
        </entry>
      </data>
    </meter>
    <meter METER_ID="00000002" INTERFACE="2" MAN="XYZ" VER="1" MED="Water">
    </meter>
  </muc>
</interface>
"#
    );
}

#[test]
fn the_later_versions_end_a_value_in_its_register() {
    let data =
        r#"DIF="41" VIF="03" SUBUNIT="0" VALUETYPE="INSTANTANEOUS" TARIFF="0" STORAGENUMBER="1" INDEX="1">"#;
    let xml = solvimus_text(&solvimus("xml-10"), &entries());
    assert!(
        xml.contains(r#"VERSION="10""#) && xml.contains(&format!(r#"SCALE="0.001" OBIS_ID="" {data}"#)),
        "{xml}"
    );
    assert_eq!(xml.matches("INDEX").count(), 2);
    assert!(!solvimus_text(&solvimus("xml-9"), &entries()).contains("INDEX"));
    assert_eq!(
        solvimus_text(&solvimus("json-2"), &[encrypted(&bytes("01 13 07"), true).0]),
        concat!(
            r#"{"muc":{ "MUC_ID":"0016002609","VERSION":"2","TIMESTAMP":1767225600,"meter":[{"METER_ID":"00000001","#,
            r#""INTERFACE":"wMBus","MAN":"XYZ","VER":1,"MED":"Water","MED_ID":7,"data":[{"DESCRIPTION":"Volume","#,
            r#""UNIT":"m^3","SCALE":0.001,"DIF":"01","VIF":"13","entry":[{"T_MUC":1767225600,"T":0,"VAL":"7"}],"#,
            r#""SUBUNIT":0,"VALUETYPE":"INSTANTANEOUS","TARIFF":0,"STORAGENUMBER":0,"INDEX":0}]}]}}"#,
            "\n"
        )
    );
}
