// The options and faults of reports. The comparison with the tool covers their content.
#include "check.h"

static sample heat;
static page output;
static mbus_elvaco writer;
static mbus_summary summary;
static uint32_t table[256];

static void options_reach_elvaco(void) {
    mbus_report report = report_into(&output, "2112");
    report.decimal_separator = '.';
    report.encoding = MBUS_ENCODING_UTF8;
    const mbus_entry entry = {.telegram = &heat.telegram, .created = NOW, .position = "Cellar"};
    OK(mbus_elvaco_init(&writer, &report));
    GIVES(MBUS_ERROR_WRONG_TEMPLATE, mbus_elvaco_write_key_value(&writer, "rssi", "-75 dBm"));
    OK(mbus_elvaco_write(&writer, &entry));
    OK(mbus_elvaco_finish(&writer, &summary));
    CHECK(summary.values == 5 && summary.incomplete == 0);
    CHECK(strstr(output.text, ";Cellar;") && strstr(output.text, ";938.480;") &&
          strstr(output.text, "\xc2\xb0"));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_elvaco_write(&writer, &entry));
}

static void events_and_logs_have_their_rows(void) {
    mbus_report report = report_into(&output, "2007");
    OK(mbus_elvaco_init(&writer, &report));
    OK(mbus_elvaco_write_key_value(&writer, "rssi", "-75 dBm"));
    CHECK(strstr(output.text, "rssi;-75 dBm"));
    report = report_into(&output, "2006");
    OK(mbus_elvaco_init(&writer, &report));
    OK(mbus_elvaco_write_log(&writer, &NOW, 1, "Restarted"));
    CHECK(strstr(output.text, "2026-03-01 00:00:00") && strstr(output.text, "Restarted"));
}

static void options_reach_solvimus_and_a_bad_entry_is_named(void) {
    mbus_report report = report_into(&output, "csv-5");
    report.has_obis = true;
    const mbus_entry entries[] = {
        {.telegram = &heat.telegram, .created = NOW, .label = "Boiler room"},
        {.telegram = &heat.telegram, .created = {2026, 2, 30, 0, 0, 0}},
    };
    GIVES(MBUS_ERROR_INVALID_ARGUMENT,
          mbus_solvimus_write(&report, entries, 2, table, COUNT(table), &summary));
    CHECK(summary.error.offset == 1 && output.len == 0);
    OK(mbus_solvimus_write(&report, entries, 1, table, COUNT(table), &summary));
    CHECK(strstr(output.text, "Boiler room") && strstr(output.text, "6-0:1.0.0*255"));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_elvaco_init(&writer, &report));
    report.decimal_separator = ';';
    GIVES(MBUS_ERROR_INVALID_ARGUMENT,
          mbus_solvimus_write(&report, entries, 1, table, COUNT(table), &summary));
}

int main(void) {
    mbus_decoder decoder = sample_decoder();
    OK(decode(&decoder, HEAT, &heat));
    options_reach_elvaco();
    events_and_logs_have_their_rows();
    options_reach_solvimus_and_a_bad_entry_is_named();
    return 0;
}
