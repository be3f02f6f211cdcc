// Every call that takes a size, with every size that is too small.
#include "check.h"

// The text is whole, or it is empty: a number that was cut short would look right.
#define EACH_SIZE(function, object, expected)                                                                \
    for (size_t size = 0; size <= sizeof(expected); size++) {                                                \
        char *text = exactly(size);                                                                          \
        check_text(function(object, text, size), text, size, expected);                                      \
        free(text);                                                                                          \
    }

static void check_text(int32_t result, const char *text, size_t size, const char *expected) {
    if (size > strlen(expected)) {
        CHECK(result == (int32_t)strlen(expected) && strcmp(text, expected) == 0);
    } else {
        CHECK(result == MBUS_ERROR_BUFFER_TOO_SMALL && (size == 0 || text[0] == 0));
    }
}

static void texts(void) {
    mbus_decoder decoder = sample_decoder();
    sample got;
    OK(decode(&decoder, MODE5, &got));
    mbus_record record = record_at(&got.telegram, 0);
    EACH_SIZE(mbus_record_quantity, &record, "volume");
    EACH_SIZE(mbus_record_unit, &record, "m3");
    EACH_SIZE(mbus_record_value, &record, "12.565");
    EACH_SIZE(mbus_decimal_text, &record.number, "12.565");
    EACH_SIZE(mbus_record_obis, &record, "8-0:1.0.0*255");
    EACH_SIZE(mbus_record_alarms, &record, "");
    record = record_at(&got.telegram, 1);
    EACH_SIZE(mbus_record_modifiers, &record, "backward");
    OK(mbus_decoder_use_vendors(&decoder));
    OK(decode(&decoder, TECHEM, &got));
    record = record_at(&got.telegram, 0);
    EACH_SIZE(mbus_record_vendor, &record, "techem-water");
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, decode_as(&decoder, 99, HEAT, &got));
    EACH_SIZE(mbus_error_message, &got.telegram.error, "invalid-argument");
}

static void work_buffers_and_cut_telegrams(const char *hex) {
    mbus_decoder decoder = sample_decoder();
    sample got;
    OK(decode(&decoder, hex, &got));
    for (size_t size = 0; size <= 2 * got.len; size++) {
        uint8_t *buffer = exactly(size);
        mbus_status status = mbus_peek(&decoder, 0, got.bytes, got.len, buffer, size, &got.telegram);
        CHECK(status == MBUS_OK || status == MBUS_ERROR_BUFFER_TOO_SMALL);
        status = mbus_decode(&decoder, 0, got.bytes, got.len, buffer, size, &got.telegram);
        CHECK(status == MBUS_OK ? size >= 16 : status == MBUS_ERROR_BUFFER_TOO_SMALL && size < 2 * got.len);
        free(buffer);
    }
    for (size_t len = 0; len < got.len; len++) {
        uint8_t *cut = memcpy(exactly(len), got.bytes, len);
        CHECK(mbus_decode(&decoder, 0, cut, len, got.buffer, sizeof got.buffer, &got.telegram) < 0);
        free(cut);
    }
    GIVES(MBUS_ERROR_INVALID_ARGUMENT,
          mbus_decode(&decoder, 0, got.buffer + 9, got.len, got.buffer, sizeof got.buffer, &got.telegram));
}

// The header's size is enough at any alignment, and not much more than the library needs.
static void store(mbus_status (*keep)(mbus_decoder *, void *, size_t), size_t size) {
    mbus_decoder decoder = sample_decoder();
    for (size_t shift = 0; shift < 8; shift++) {
        uint8_t *memory = exactly(shift + size);
        GIVES(MBUS_ERROR_BUFFER_TOO_SMALL, keep(&decoder, memory + shift, 0));
        GIVES(MBUS_ERROR_BUFFER_TOO_SMALL, keep(&decoder, memory + shift, size - size / 8));
        OK(keep(&decoder, memory + shift, size));
        free(memory);
    }
}

static void reports(void) {
    mbus_decoder decoder = sample_decoder();
    sample got;
    OK(decode(&decoder, HEAT, &got));
    const mbus_entry entry = {.telegram = &got.telegram, .created = NOW};
    page output;
    mbus_summary summary;
    mbus_status status = MBUS_ERROR_TABLE_FULL;
    for (size_t words = 0; status == MBUS_ERROR_TABLE_FULL && words <= 14 + 5 * 26; words++) {
        const mbus_report report = report_into(&output, "json-2");
        uint32_t *table = exactly(words * sizeof *table);
        status = mbus_solvimus_write(&report, &entry, 1, table, words, &summary);
        CHECK(status == summary.error.status && (words > 0 || status != MBUS_OK));
        free(table);
    }
    CHECK(status == MBUS_OK && summary.values == 4); // The date is the time of the stored value.

    status = MBUS_ERROR_SINK;
    for (size_t room = 0; status == MBUS_ERROR_SINK && room < 1000; room++) {
        const mbus_report report = report_into(&output, "2112");
        output.room = room;
        mbus_elvaco writer;
        OK(mbus_elvaco_init(&writer, &report));
        status = mbus_elvaco_write(&writer, &entry);
        GIVES(status, mbus_elvaco_finish(&writer, &summary));
    }
    CHECK(status == MBUS_OK && output.len == output.room && output.text[output.len - 1] == '\n');
}

int main(void) {
    texts();
    work_buffers_and_cut_telegrams(MODE5);
    work_buffers_and_cut_telegrams(MODE7);
    store(mbus_decoder_keep_fragments, MBUS_FRAGMENTS_SIZE);
    store(mbus_decoder_keep_layouts, MBUS_LAYOUTS_SIZE);
    store(mbus_decoder_keep_counters, MBUS_COUNTERS_SIZE);
    reports();
    return 0;
}
