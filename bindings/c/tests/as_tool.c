// Prints telegram lines as `mbus decode --format json` does, or as `mbus report` does after `--template`.
// It takes the tool's flags, in the form that the comparison passes them.
#include <inttypes.h>

#include "check.h"

typedef int32_t (*record_text)(const mbus_record *, char *, size_t);

static mbus_decoder decoder;
static char text[MBUS_TEXT_SIZE];

// Each field ends in a comma, and each object in a field without a name, which the reader drops.
static void string(const char *key, const char *value, int32_t len) {
    CHECK(len >= 0);
    printf("\"%s\":\"", key);
    for (int32_t i = 0; i < len; i++) {
        const unsigned char byte = (unsigned char)value[i];
        printf(byte < ' ' || byte == '"' || byte == '\\' ? "\\u%04x" : "%c", byte);
    }
    printf("\",");
}

static void name(const char *key, const char *value) { string(key, value, (int32_t)strlen(value)); }

static void integer(const char *key, int64_t value) { printf("\"%s\":%" PRId64 ",", key, value); }

static void hex(const char *key, mbus_bytes bytes) {
    if (bytes.data != NULL) {
        printf("\"%s\":\"", key);
        for (size_t i = 0; i < bytes.len; i++) {
            printf("%02x", bytes.data[i]);
        }
        printf("\",");
    }
}

static void decimal(const char *key, const mbus_decimal *number) {
    CHECK(mbus_decimal_text(number, text, sizeof text) > 0);
    printf("\"%s\":%s,", key, text);
}

static void time_fields(const mbus_time *at) {
    printf("\"time\":[%d,%d,%d,%d,%d,%d],", at->year, at->month, at->day, at->hour, at->minute, at->second);
}

static void print_error(const mbus_error *error) {
    if (error->status < 0) {
        name("kind", mbus_status_name(error->status));
        integer("offset", (int64_t)error->offset);
        string("message", text, mbus_error_message(error, text, sizeof text));
    }
}

static void print_profile(const mbus_telegram *telegram, const mbus_record *record) {
    mbus_profile profile;
    mbus_profile_entry entry;
    if (mbus_profile_init(&profile, telegram, record) != MBUS_OK) {
        return;
    }
    printf("\"profile\":[");
    while (mbus_profile_next(&profile, &entry) == MBUS_OK) {
        printf("{");
        time_fields(&entry.time);
        integer("storage", entry.storage);
        if (entry.is_valid) {
            decimal("value", &entry.number);
        }
        printf("\"\":0},");
    }
    printf("null],");
}

static void print_record(const mbus_telegram *telegram, const mbus_record *record) {
    static const struct {
        const char *key;
        record_text write;
    } texts[] = {
        {"quantity", mbus_record_quantity},   {"unit", mbus_record_unit},
        {"modifiers", mbus_record_modifiers}, {"obis", mbus_record_obis},
        {"vendor", mbus_record_vendor},       {"alarms", mbus_record_alarms},
        {"text", mbus_record_value},
    };
    printf("{");
    for (size_t i = 0; i < COUNT(texts); i++) {
        string(texts[i].key, text, texts[i].write(record, text, sizeof text));
    }
    if (!record->is_translated) {
        hex("dif", record->dif);
        hex("vif", (mbus_bytes){record->vif, record->vif_len});
        hex("data", record->data);
    }
    name("function", mbus_function_name(record->function));
    integer("storage", (int64_t)record->storage);
    integer("tariff", record->tariff);
    integer("subunit", record->subunit);
    integer("unprotected", record->is_unprotected);
    integer("has_modifiers", record->has_modifiers);
    integer("value_type", record->value_type);
    decimal("number", &record->number);
    time_fields(&record->time);
    if (record->is_profile) {
        print_profile(telegram, record);
    }
    printf("\"\":0},");
}

static void print_content(const mbus_telegram *telegram) {
    mbus_records records;
    mbus_record record;
    mbus_bytes own;
    bool follow = false;
    name("security", mbus_security_name(telegram->security));
    name("content", mbus_content_name(telegram->content));
    OK(mbus_manufacturer_data(telegram, &own));
    hex("manufacturer_data", own);
    integer("more_records_follow", mbus_more_records_follow(telegram, &follow) == MBUS_OK && follow);
    OK(mbus_records_init(&records, telegram));
    printf("\"records\":[");
    while (mbus_records_next(&records, &record) == MBUS_OK) {
        print_record(telegram, &record);
    }
    printf("null],");
    print_error(&records.error);
}

static void print_fields(const mbus_telegram *telegram) {
    name("link", (const char *[]){"", "wired", "wireless"}[telegram->link]);
    name("id", telegram->meter.id);
    name("manufacturer", telegram->meter.manufacturer);
    integer("version", telegram->meter.version);
    integer("device_type", telegram->meter.device_type);
    integer("access_number", telegram->access_number);
    integer("status", telegram->status);
    integer("application_error", telegram->application_error);
    integer("alarm", telegram->alarm);
    integer("withheld", telegram->has_withheld);
    integer("request", telegram->is_request);
    print_error(&telegram->error);
    if (telegram->error.status == MBUS_OK) {
        print_content(telegram);
    }
}

static void print_contained(const mbus_telegram *carrier) {
    static uint8_t buffer[MBUS_FRAGMENTS_BUFFER_SIZE];
    mbus_records records;
    mbus_record record;
    mbus_telegram inner;
    printf("\"contained\":[");
    mbus_records_init(&records, carrier);
    while (mbus_records_next(&records, &record) == MBUS_OK) {
        const mbus_bytes bytes = record.container;
        if (bytes.data != NULL) {
            const mbus_status status = mbus_decode(&decoder, MBUS_FRAMING_STRIPPED, bytes.data, bytes.len,
                                                   buffer, sizeof buffer, &inner);
            CHECK(status == inner.error.status);
            printf("{");
            print_fields(&inner);
            printf("\"\":0},");
        }
    }
    printf("null]");
}

static bool write_out(void *context, const uint8_t *bytes, size_t len) {
    return fwrite(bytes, 1, len, context) == len;
}

static void print_report(const char *template_name, const mbus_telegram *telegram) {
    static uint32_t table[4096];
    const mbus_report report = {.template_name = template_name,
                                .serial = "0016002609",
                                .time = NOW,
                                .write = write_out,
                                .context = stdout};
    const mbus_entry entry = {.telegram = telegram, .created = NOW};
    mbus_elvaco writer;
    mbus_summary summary;
    if (mbus_elvaco_init(&writer, &report) == MBUS_OK) {
        OK(mbus_elvaco_write(&writer, &entry));
        OK(mbus_elvaco_finish(&writer, &summary));
    } else {
        OK(mbus_solvimus_write(&report, &entry, 1, table, COUNT(table), &summary));
    }
}

static void print_line(const char *line, const char *template_name) {
    static uint8_t buffer[MBUS_FRAGMENTS_BUFFER_SIZE];
    uint8_t *bytes = exactly(strlen(line) / 2);
    const size_t len = from_hex(line, bytes);
    mbus_telegram telegram;
    const mbus_status status = mbus_decode(&decoder, 0, bytes, len, buffer, sizeof buffer, &telegram);
    if (template_name != NULL) {
        print_report(template_name, &telegram);
    } else {
        printf("{");
        print_fields(&telegram);
        // A receiver's own frame is mostly plain, while the telegrams in it may meet the demand.
        if (status == MBUS_ERROR_INSUFFICIENT_SECURITY) {
            CHECK(mbus_peek(&decoder, 0, bytes, len, buffer, sizeof buffer, &telegram) ==
                  telegram.error.status);
        }
        print_contained(&telegram);
        printf("}\n");
    }
    free(bytes);
}

static bool given_key(void *context, const mbus_key_request *request, uint8_t *key) {
    (void)request;
    return from_hex(context, key) == MBUS_KEY_LEN;
}

int main(int argc, char **argv) {
    static uint8_t fragments[MBUS_FRAGMENTS_SIZE];
    static uint8_t layouts[MBUS_LAYOUTS_SIZE];
    static uint8_t counters[MBUS_COUNTERS_SIZE];
    const char *template_name = NULL;
    OK(mbus_decoder_init(&decoder));
    OK(mbus_decoder_use_vendors(&decoder));
    OK(mbus_decoder_keep_fragments(&decoder, fragments, sizeof fragments));
    OK(mbus_decoder_keep_layouts(&decoder, layouts, sizeof layouts));
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--key") == 0) {
            OK(mbus_decoder_set_keys(&decoder, given_key, argv[++i]));
        } else if (strcmp(argv[i], "--template") == 0) {
            template_name = argv[++i];
        } else if (strcmp(argv[i], "--lenient") == 0) {
            OK(mbus_decoder_set_lenient(&decoder, true));
        } else if (strcmp(argv[i], "--assume-decrypted") == 0) {
            OK(mbus_decoder_set_assume_decrypted(&decoder, true));
        } else if (strcmp(argv[i], "--reject-replays") == 0) {
            OK(mbus_decoder_keep_counters(&decoder, counters, sizeof counters));
        } else {
            CHECK(strcmp(argv[i], "--require=decrypted") == 0);
            OK(mbus_decoder_require(&decoder, MBUS_SECURITY_DECRYPTED));
        }
    }
    char line[2048];
    while (fgets(line, sizeof line, stdin) != NULL) {
        print_line(line, template_name);
    }
    return 0;
}
