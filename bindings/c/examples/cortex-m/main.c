// Decrypts a water meter's radio telegram in mode 5, and writes it as an Elvaco 2112 report.
#include <mbus.h>

#include "board.h"

// What the radio would deliver, and the clock would say.
static const uint8_t RECEIVED[] = {
    0x1E, 0x44, 0x3A, 0x63, 0x89, 0x67, 0x45, 0x23, 0x01, 0x07, 0xEB, 0x8E, 0x7A,
    0x2A, 0x04, 0x10, 0x05, 0x44, 0xDA, 0x55, 0xF5, 0xF5, 0x5B, 0x79, 0x45, 0xE9,
    0x5D, 0xE5, 0x07, 0x3F, 0xF2, 0x09, 0x7E, 0xE3, 0x03, 0xF4, 0x1C,
};
static const mbus_time NOW = {2026, 3, 1, 0, 0, 0};

static bool find_key(void *context, const mbus_key_request *request, uint8_t *key) {
    static const uint8_t KEY[MBUS_KEY_LEN] = {
        0x5F, 0x1C, 0x7A, 0x30, 0xD2, 0xE9, 0x4B, 0x88, 0x66, 0xA1, 0xC0, 0xDE, 0x73, 0xB5, 0x2F, 0x04,
    };
    (void)context;
    __builtin_memcpy(key, KEY, sizeof KEY);
    return __builtin_memcmp(request->meter.id, "23456789", sizeof request->meter.id) == 0;
}

static bool write_report(const mbus_telegram *telegram) {
    const mbus_report report = {
        .template_name = "2112", .serial = "0016002609", .time = NOW, .write = board_write};
    const mbus_entry entry = {.telegram = telegram, .created = NOW};
    mbus_elvaco writer;
    mbus_summary summary;
    return mbus_elvaco_init(&writer, &report) == MBUS_OK && mbus_elvaco_write(&writer, &entry) == MBUS_OK &&
           mbus_elvaco_finish(&writer, &summary) == MBUS_OK && summary.incomplete == 0;
}

bool run(void) {
    mbus_decoder decoder;
    mbus_decoder_init(&decoder);
    mbus_decoder_set_keys(&decoder, find_key, NULL);
    mbus_decoder_require(&decoder, MBUS_SECURITY_DECRYPTED);

    uint8_t buffer[2 * sizeof RECEIVED];
    mbus_telegram telegram;
    const mbus_status status =
        mbus_decode(&decoder, MBUS_FRAMING_A, RECEIVED, sizeof RECEIVED, buffer, sizeof buffer, &telegram);
    return status == MBUS_OK && write_report(&telegram);
}
