// The bus master in virtual time, with one meter on the bus.
#include "check.h"

enum { ADDRESS_AT = 5, CI_AT = 6, DATA_AT = 7, SELECTED = 0xFD };

static struct {
    uint8_t reply[MBUS_MAX_WIRED_LEN];
    size_t len;
    bool is_selected;
    uint8_t last_ci;
} meter;

static mbus_bus bus;
static mbus_step step;
static mbus_finding finding;
static int frames, findings;
// The clock wraps around early in the test.
static uint32_t now = UINT32_MAX - 50;

static bool selects(const uint8_t *mask) {
    for (int nibble = 0; nibble < 16; nibble++) {
        const int shift = nibble % 2 * 4;
        const int wanted = mask[nibble / 2] >> shift & 15;
        if (wanted != 15 && wanted != (meter.reply[DATA_AT + nibble / 2] >> shift & 15)) {
            return false;
        }
    }
    return true;
}

static void answer(const uint8_t *request) {
    static const uint8_t ack = 0xE5;
    const bool is_long = request[0] == 0x68;
    const uint8_t address = request[is_long ? ADDRESS_AT : 2];
    if (is_long && request[CI_AT] == 0x52) {
        meter.is_selected = selects(request + DATA_AT);
    }
    if (address != meter.reply[ADDRESS_AT] && !(address == SELECTED && meter.is_selected)) {
        return;
    }
    meter.last_ci = is_long ? request[CI_AT] : meter.last_ci;
    if (is_long && request[CI_AT] == 0x51) {
        meter.reply[meter.len - 2] += (uint8_t)(request[DATA_AT + 2] - meter.reply[ADDRESS_AT]);
        meter.reply[ADDRESS_AT] = request[DATA_AT + 2];
    }
    const bool wants_data = !is_long && (request[1] & 0x0F) == 0x0B;
    now += 40;
    OK(mbus_bus_receive(&bus, now, wants_data ? meter.reply : &ack, wants_data ? meter.len : 1));
}

static void open_frame(void) {
    mbus_decoder decoder = sample_decoder();
    mbus_telegram telegram;
    uint8_t buffer[MBUS_BUFFER_SIZE];
    CHECK(step.bytes.len == meter.len && memcmp(step.bytes.data, meter.reply, meter.len) == 0);
    OK(mbus_decode(&decoder, MBUS_FRAMING_WIRED, step.bytes.data, step.bytes.len, buffer, sizeof buffer,
                   &telegram));
    OK(mbus_bus_opened(&bus, &telegram));
    frames++;
}

static mbus_status run(mbus_status started) {
    OK(started);
    frames = findings = 0;
    while (mbus_bus_poll(&bus, now, &step) == MBUS_OK) {
        if (step.kind == MBUS_STEP_SEND) {
            answer(step.bytes.data);
        } else if (step.kind == MBUS_STEP_WAIT) {
            now += step.wait_ms;
        } else if (step.kind == MBUS_STEP_FRAME) {
            open_frame();
        } else {
            finding = step.finding;
            findings++;
        }
    }
    return step.error.status;
}

static void wrong_arguments(mbus_bus_config config) {
    mbus_target target = {.secondary = "1234567g"};
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_bus_read(&bus, &config, &target));
    GIVES(MBUS_ERROR_BAD_STATE, mbus_bus_poll(&bus, now, &step));
    memset(target.secondary, '1', sizeof target.secondary);
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_bus_read(&bus, &config, &target));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_bus_scan_secondary(&bus, &config, 3));
    GIVES(MBUS_ERROR_INVALID_ARGUMENT, mbus_bus_config_init(&config, 2401));
}

int main(void) {
    const mbus_target five = {.address = 5};
    const mbus_target by_id = {.secondary = "12345678"};
    mbus_bus_config config;
    OK(mbus_bus_config_init(&config, 2400));
    meter.len = from_hex(HEAT, meter.reply);

    CHECK(run(mbus_bus_read(&bus, &config, &five)) == MBUS_END && frames == 1);
    CHECK(run(mbus_bus_scan_primary(&bus, &config)) == MBUS_END && findings == 1 &&
          finding.target.address == 5);
    CHECK(run(mbus_bus_scan_secondary(&bus, &config, MBUS_EFFORT_QUICK)) == MBUS_END && findings == 1);
    CHECK(finding.kind == MBUS_FINDING_METER && strcmp(finding.target.secondary, "123456783a630104") == 0);
    CHECK(run(mbus_bus_read(&bus, &config, &finding.target)) == MBUS_END && frames == 1);
    CHECK(run(mbus_bus_scan_at(&bus, &config, &five)) == MBUS_END &&
          strcmp(finding.meter.id, "12345678") == 0);
    CHECK(run(mbus_bus_set_baud(&bus, &config, &five, 9600)) == MBUS_END && meter.last_ci == 0xBD);
    CHECK(run(mbus_bus_reset_application(&bus, &config, &five, -1)) == MBUS_END && meter.last_ci == 0x50);
    CHECK(run(mbus_bus_set_address(&bus, &config, &by_id, 7)) == MBUS_END && finding.primary_address == 7);
    CHECK(run(mbus_bus_ping(&bus, &config, &five)) == MBUS_ERROR_NO_ANSWER);
    config.application = 0x10;
    CHECK(run(mbus_bus_read(&bus, &config, &by_id)) == MBUS_END && meter.last_ci == 0x50 && frames == 1);
    wrong_arguments(config);
    return 0;
}
