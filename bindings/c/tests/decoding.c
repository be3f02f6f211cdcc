// What the comparison with the tool does not reach: the framer, lookups, numbers and wrong arguments.
#include "check.h"

static bool reads(const mbus_decimal *number, const char *expected) {
    char text[MBUS_TEXT_SIZE];
    return mbus_decimal_text(number, text, sizeof text) > 0 && strcmp(text, expected) == 0;
}

static void frames_are_found_however_they_are_split(void) {
    uint8_t stream[128];
    const size_t len = from_hex("fe68" HEAT "105b015c16"
                                "68f0f068e5",
                                stream);
    for (size_t piece = 1; piece <= len; piece++) {
        mbus_framer framer;
        mbus_frame frames[3];
        size_t count = 0;
        OK(mbus_framer_init(&framer));
        for (size_t start = 0; start < len; start += piece) {
            mbus_bytes input = {stream + start, len - start < piece ? len - start : piece};
            while (mbus_framer_next(&framer, &input, &frames[count]) == MBUS_OK) {
                CHECK(++count < COUNT(frames));
            }
            CHECK(input.len == 0);
        }
        CHECK(count == 2 && frames[0].kind == MBUS_FRAME_LONG && frames[0].address == 5);
        CHECK(frames[0].len == 47 && memcmp(frames[0].bytes, stream + 2, 47) == 0);
        CHECK(frames[1].kind == MBUS_FRAME_SHORT && frames[1].control == 0x5B && frames[1].len == 5);
        OK(mbus_framer_flush(&framer, &frames[2]));
        CHECK(frames[2].kind == MBUS_FRAME_ACK && frames[2].address == -1);
        GIVES(MBUS_END, mbus_framer_flush(&framer, &frames[2]));
    }
}

static void lookups_give_the_register_asked_for(void) {
    mbus_decoder decoder = sample_decoder();
    sample got;
    const mbus_telegram *telegram = &got.telegram;
    mbus_decimal number;
    OK(decode(&decoder, HEAT, &got));
    OK(mbus_current(telegram, "energy", "kWh", &number));
    CHECK(reads(&number, "30390"));
    mbus_register wanted = {.quantity = "energy", .unit = "MWh", .storage = 1};
    OK(mbus_number(telegram, &wanted, &number));
    CHECK(reads(&number, "28.001"));
    OK(mbus_number_rounded(telegram, &wanted, 1, &number));
    GIVES(MBUS_ERROR_NO_SUCH_VALUE, mbus_current(telegram, "power", "W", &number));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_current(telegram, "enrgy", "Wh", &number));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_current(telegram, "energy", "\xff", &number));
    CHECK(reads(&number, "28.0"));
    wanted.function = MBUS_FUNCTION_MAXIMUM;
    GIVES(MBUS_ERROR_NO_SUCH_VALUE, mbus_number(telegram, &wanted, &number));
    wanted.reserved[1] = 1;
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_number(telegram, &wanted, &number));

    OK(decode(&decoder, MODE5, &got));
    wanted = (mbus_register){.quantity = "volume", .unit = "l", .modifiers = "backward"};
    OK(mbus_number(telegram, &wanted, &number));
    CHECK(reads(&number, "18"));
}

static void numbers_stay_exact(void) {
    int64_t steps = 0;
    double real = 0;
    const mbus_decimal number = {.digits = 12500, .exponent = -3, .is_negative = true};
    const mbus_decimal largest = {.digits = UINT64_MAX};
    CHECK(reads(&number, "-12.500") && reads(&largest, "18446744073709551615"));
    OK(mbus_decimal_to_integer(&number, -1, &steps));
    GIVES(MBUS_ERROR_INEXACT, mbus_decimal_to_integer(&number, 0, &steps));
    GIVES(MBUS_ERROR_INEXACT, mbus_decimal_to_integer(&largest, 0, &steps));
    OK(mbus_decimal_to_double(&number, &real));
    CHECK(steps == -125 && real == -12.5);
}

static void a_failed_telegram_names_its_meter_and_has_no_values(void) {
    mbus_decoder decoder;
    sample got = {0};
    mbus_decimal number;
    char text[MBUS_TEXT_SIZE];
    OK(mbus_decoder_init(&decoder));
    OK(decode(&decoder, HEAT, &got));
    GIVES(MBUS_ERROR_MISSING_KEY, decode(&decoder, MODE5, &got));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_current(&got.telegram, "volume", "m3", &number));
    CHECK(mbus_error_message(&got.telegram.error, text, sizeof text) > 0 && strstr(text, "key") != NULL);
    CHECK(strcmp(got.telegram.meter.id, "23456789") == 0);
    OK(mbus_peek(&decoder, 0, got.bytes, got.len, got.buffer, sizeof got.buffer, &got.telegram));
    CHECK(got.telegram.content == MBUS_CONTENT_ENCRYPTED);
}

static void replays_are_refused_until_the_meter_is_forgotten(void) {
    static uint8_t counters[MBUS_COUNTERS_SIZE];
    mbus_decoder decoder = sample_decoder();
    sample got;
    GIVES(MBUS_ERROR_BAD_STATE, mbus_decoder_forget(&decoder, "34567890"));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_decoder_require(&decoder, MBUS_SECURITY_ASSUMED));
    OK(mbus_decoder_require(&decoder, MBUS_SECURITY_AUTHENTICATED));
    OK(mbus_decoder_keep_counters(&decoder, counters, sizeof counters));
    GIVES(MBUS_ERROR_INSUFFICIENT_SECURITY, decode(&decoder, MODE5, &got));
    OK(decode(&decoder, MODE7, &got));
    CHECK(got.telegram.message_counter == 2026);
    GIVES(MBUS_ERROR_REPLAYED, decode(&decoder, MODE7, &got));
    OK(mbus_decoder_forget(&decoder, "34567890"));
    OK(decode(&decoder, MODE7, &got));
}

static void stated_framings_are_taken(void) {
    mbus_decoder decoder = sample_decoder();
    sample got;
    OK(decode_as(&decoder, MBUS_FRAMING_A, MODE5, &got));
    OK(decode_as(&decoder, MBUS_FRAMING_B, MODE7, &got));
    OK(decode_as(&decoder, MBUS_FRAMING_STORED, "08017801162a", &got));
    CHECK(got.telegram.primary_address == 1);
    OK(decode_as(&decoder, MBUS_FRAMING_RECORDS, "426c3f3c", &got));
    const mbus_record date = record_at(&got.telegram, 0);
    CHECK(got.telegram.link == MBUS_LINK_UNKNOWN && date.value_type == MBUS_VALUE_TIME);
    CHECK(date.time.year == 2025 && date.time.month == 12 && date.time.day == 31 && date.time.hour == -1);
    GIVES(MBUS_ERROR_START_BYTE, decode_as(&decoder, MBUS_FRAMING_WIRED, MODE5, &got));
}

int main(void) {
    frames_are_found_however_they_are_split();
    lookups_give_the_register_asked_for();
    numbers_stay_exact();
    a_failed_telegram_names_its_meter_and_has_no_values();
    replays_are_refused_until_the_meter_is_forgotten();
    stated_framings_are_taken();
    return 0;
}
