// Every call, with each of its pointers NULL in turn, and with objects that are only zeroed.
#include "check.h"

static int pointers_seen, null_pointer;

// P marks a pointer. The call is repeated until each of them has been the one that is NULL.
static bool is_null_next(void) { return pointers_seen++ == null_pointer; }
#define P(pointer) (is_null_next() ? NULL : (pointer))
#define EACH_NULL(call)                                                                                      \
    null_pointer = 0;                                                                                        \
    do {                                                                                                     \
        pointers_seen = 0;                                                                                   \
        GIVES(MBUS_ERROR_NULL_POINTER, call);                                                                \
    } while (++null_pointer < pointers_seen)

static sample heat;
static const mbus_telegram *const telegram = &heat.telegram;
static const mbus_target target = {.address = 1};
static const mbus_register wanted = {.quantity = "volume", .unit = "m3"};
static mbus_bus bus;
static mbus_bus_config config;
static mbus_bytes input;
static mbus_decimal number;
static mbus_decoder decoder;
static mbus_elvaco writer;
static mbus_entry entry;
static mbus_frame frame;
static mbus_framer framer;
static mbus_profile profile;
static mbus_profile_entry profile_entry;
static mbus_record record;
static mbus_records records;
static mbus_report report;
static mbus_step step;
static mbus_summary summary;
static mbus_telegram other;
static page output;
static char text[MBUS_TEXT_SIZE];
static uint8_t buffer[MBUS_BUFFER_SIZE];
static uint32_t table[256];
static int64_t steps;
static double real;
static bool flag;

static void zeroed_objects(void) {
    input = (mbus_bytes){buffer, 1};
    GIVES(MBUS_ERROR_BAD_STATE, mbus_framer_next(&framer, &input, &frame));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_decode(&decoder, 0, heat.bytes, 1, buffer, sizeof buffer, &other));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_current(telegram, "volume", "m3", &number));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_records_next(&records, &record));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_record_value(&record, text, sizeof text));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_profile_next(&profile, &profile_entry));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_bus_poll(&bus, 0, &step));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_elvaco_finish(&writer, &summary));
}

static void make_objects(void) {
    decoder = sample_decoder();
    OK(decode(&decoder, HEAT, &heat));
    record = record_at(telegram, 0);
    report = report_into(&output, "2112");
    entry = (mbus_entry){.telegram = telegram, .created = NOW};
    OK(mbus_framer_init(&framer));
    OK(mbus_records_init(&records, telegram));
    OK(mbus_bus_config_init(&config, 2400));
    OK(mbus_bus_read(&bus, &config, &target));
    OK(mbus_elvaco_init(&writer, &report));
}

static void arguments(void) {
    EACH_NULL(mbus_error_message(P(&telegram->error), P(text), sizeof text));
    EACH_NULL(mbus_decimal_text(P(&number), P(text), sizeof text));
    EACH_NULL(mbus_decimal_to_integer(P(&number), 0, P(&steps)));
    EACH_NULL(mbus_decimal_to_double(P(&number), P(&real)));
    EACH_NULL(mbus_framer_init(P(&framer)));
    EACH_NULL(mbus_framer_next(P(&framer), P(&input), P(&frame)));
    EACH_NULL(mbus_framer_flush(P(&framer), P(&frame)));
    EACH_NULL(mbus_decoder_init(P(&decoder)));
    EACH_NULL(mbus_decoder_set_keys(P(&decoder), P(sample_key), NULL));
    EACH_NULL(mbus_decoder_require(P(&decoder), MBUS_SECURITY_NONE));
    EACH_NULL(mbus_decoder_use_vendors(P(&decoder)));
    EACH_NULL(mbus_decoder_set_lenient(P(&decoder), true));
    EACH_NULL(mbus_decoder_set_assume_decrypted(P(&decoder), true));
    EACH_NULL(mbus_decoder_set_time(P(&decoder), 1));
    EACH_NULL(mbus_decoder_keep_fragments(P(&decoder), P(buffer), sizeof buffer));
    EACH_NULL(mbus_decoder_keep_layouts(P(&decoder), P(buffer), sizeof buffer));
    EACH_NULL(mbus_decoder_keep_counters(P(&decoder), P(buffer), sizeof buffer));
    EACH_NULL(mbus_decoder_forget(P(&decoder), P("12345678")));
    EACH_NULL(mbus_decode(P(&decoder), 0, P(heat.bytes), heat.len, P(buffer), sizeof buffer, P(&other)));
    EACH_NULL(mbus_peek(P(&decoder), 0, P(heat.bytes), heat.len, P(buffer), sizeof buffer, P(&other)));
    EACH_NULL(mbus_manufacturer_data(P(telegram), P(&input)));
    EACH_NULL(mbus_more_records_follow(P(telegram), P(&flag)));
    EACH_NULL(mbus_current(P(telegram), P("volume"), P("m3"), P(&number)));
    EACH_NULL(mbus_number(P(telegram), P(&wanted), P(&number)));
    EACH_NULL(mbus_number_rounded(P(telegram), P(&wanted), 1, P(&number)));
    EACH_NULL(mbus_records_next(P(&records), P(&record)));
    EACH_NULL(mbus_records_init(P(&records), P(telegram)));
    EACH_NULL(mbus_profile_init(P(&profile), P(telegram), P(&record)));
    EACH_NULL(mbus_profile_next(P(&profile), P(&profile_entry)));
    EACH_NULL(mbus_record_quantity(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_unit(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_value(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_modifiers(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_obis(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_vendor(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_record_alarms(P(&record), P(text), sizeof text));
    EACH_NULL(mbus_bus_config_init(P(&config), 2400));
    EACH_NULL(mbus_bus_poll(P(&bus), 0, P(&step)));
    EACH_NULL(mbus_bus_receive(P(&bus), 0, P(heat.bytes), 1));
    EACH_NULL(mbus_bus_opened(P(&bus), P(telegram)));
    EACH_NULL(mbus_bus_read(P(&bus), P(&config), P(&target)));
    EACH_NULL(mbus_bus_scan_primary(P(&bus), P(&config)));
    EACH_NULL(mbus_bus_scan_secondary(P(&bus), P(&config), MBUS_EFFORT_NORMAL));
    EACH_NULL(mbus_bus_scan_at(P(&bus), P(&config), P(&target)));
    EACH_NULL(mbus_bus_set_address(P(&bus), P(&config), P(&target), 7));
    EACH_NULL(mbus_bus_ping(P(&bus), P(&config), P(&target)));
    EACH_NULL(mbus_bus_reset_application(P(&bus), P(&config), P(&target), -1));
    EACH_NULL(mbus_bus_set_baud(P(&bus), P(&config), P(&target), 9600));
    EACH_NULL(mbus_elvaco_write(P(&writer), P(&entry)));
    EACH_NULL(mbus_elvaco_write_key_value(P(&writer), P("key"), P("value")));
    EACH_NULL(mbus_elvaco_write_log(P(&writer), P(&NOW), 0, P("message")));
    EACH_NULL(mbus_elvaco_finish(P(&writer), P(&summary)));
    EACH_NULL(mbus_elvaco_init(P(&writer), P(&report)));
    EACH_NULL(mbus_solvimus_write(P(&report), P(&entry), 1, P(table), COUNT(table), P(&summary)));
}

static void fields(void) {
    EACH_NULL(mbus_framer_next(&framer, &(mbus_bytes){P(buffer), 1}, &frame));
    EACH_NULL(mbus_number(telegram, &(mbus_register){.quantity = P("volume"), .unit = P("m3")}, &number));
    EACH_NULL(mbus_elvaco_init(
        &writer,
        &(mbus_report){.template_name = P("2112"), .serial = P("1"), .time = NOW, .write = P(write_page)}));
    EACH_NULL(mbus_solvimus_write(&report, &(mbus_entry){.telegram = P(telegram), .created = NOW}, 1, table,
                                  COUNT(table), &summary));
}

static void names_are_never_null(void) {
    CHECK(strcmp(mbus_status_name(INT32_MIN), "unknown") == 0);
    CHECK(strcmp(mbus_security_name(-1), "unknown") == 0);
    CHECK(strcmp(mbus_content_name(INT32_MAX), "unknown") == 0);
    CHECK(strcmp(mbus_function_name(4), "unknown") == 0);
}

int main(void) {
    zeroed_objects();
    make_objects();
    arguments();
    fields();
    names_are_never_null();
    CHECK(output.len == 0);
    return 0;
}
