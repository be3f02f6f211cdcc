// What the tests share: a check, and constructed telegrams from samples/.
#ifndef CHECK_H
#define CHECK_H

#include <mbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define GIVES(status, call) check((int32_t)(call) == (status), #call " gives " #status, __FILE__, __LINE__)
#define OK(call) GIVES(MBUS_OK, call)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define HEAT "68292968080572785634123a630104110000000406b67600000c14483809000259c01b426c3f3c4406616d00009c16"
#define MODE5 "1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c"
#define MODE7                                                                                                \
    "35443a639078563401028c2009900f002c25ea0700007f5095f201180dc17a0900100710ca31c0a2163e769e1467453f87be1d" \
    "af2459"
#define TECHEM "13446850785634127472a2069f33c801e0041700"

static const mbus_time NOW = {2026, 3, 1, 0, 0, 0};

static inline void check(bool holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
        exit(EXIT_FAILURE);
    }
}

// Memory of exactly this size, so that AddressSanitizer sees the first byte beyond it.
static inline void *exactly(size_t size) {
    // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): no bytes at all are a case too.
    void *memory = malloc(size);
    CHECK(memory != NULL);
    return memory;
}

static inline size_t from_hex(const char *hex, uint8_t *bytes) {
    size_t len = strspn(hex, "0123456789abcdefABCDEF") / 2;
    for (size_t i = 0; i < len; i++) {
        const char pair[] = {hex[2 * i], hex[2 * i + 1], 0};
        bytes[i] = (uint8_t)strtoul(pair, NULL, 16);
    }
    return len;
}

static inline bool sample_key(void *context, const mbus_key_request *request, uint8_t *key) {
    (void)context;
    if (strcmp(request->meter.id, "23456789") == 0) {
        return from_hex("5f1c7a30d2e94b8866a1c0de73b52f04", key) == MBUS_KEY_LEN;
    }
    if (strcmp(request->meter.id, "34567890") == 0) {
        return from_hex("c47e09b15a3d6f82e0194bd7285ca6f3", key) == MBUS_KEY_LEN;
    }
    return false;
}

static inline mbus_decoder sample_decoder(void) {
    mbus_decoder decoder;
    OK(mbus_decoder_init(&decoder));
    OK(mbus_decoder_set_keys(&decoder, sample_key, NULL));
    return decoder;
}

// A telegram with all that it borrows.
typedef struct {
    uint8_t bytes[512];
    size_t len;
    uint8_t buffer[MBUS_BUFFER_SIZE];
    mbus_telegram telegram;
} sample;

static inline mbus_status decode_as(mbus_decoder *decoder, int32_t framing, const char *hex, sample *into) {
    into->len = from_hex(hex, into->bytes);
    return mbus_decode(decoder, framing, into->bytes, into->len, into->buffer, MBUS_BUFFER_SIZE,
                       &into->telegram);
}

static inline mbus_status decode(mbus_decoder *decoder, const char *hex, sample *into) {
    return decode_as(decoder, MBUS_FRAMING_AUTO, hex, into);
}

static inline mbus_record record_at(const mbus_telegram *telegram, int index) {
    mbus_records records;
    mbus_record record;
    OK(mbus_records_init(&records, telegram));
    do {
        OK(mbus_records_next(&records, &record));
    } while (index-- > 0);
    return record;
}

// A write callback's context, which takes `room` bytes and then fails.
typedef struct {
    size_t room;
    size_t len;
    char text[4096];
} page;

static inline bool write_page(void *context, const uint8_t *bytes, size_t len) {
    page *to = context;
    if (len > to->room - to->len) {
        return false;
    }
    memcpy(to->text + to->len, bytes, len);
    to->len += len;
    to->text[to->len] = 0;
    return true;
}

static inline mbus_report report_into(page *to, const char *template_name) {
    *to = (page){.room = sizeof to->text - 1};
    return (mbus_report){.template_name = template_name,
                         .serial = "0016002609",
                         .time = NOW,
                         .write = write_page,
                         .context = to};
}

#endif
