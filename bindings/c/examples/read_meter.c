// Reads a wired meter through a transparent TCP gateway: read_meter IP PORT ID
// A serial port differs only in how it is opened.
#include <arpa/inet.h>
#include <mbus.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static uint32_t millis(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
}

static bool send_all(int port, mbus_bytes bytes) {
    return send(port, bytes.data, bytes.len, MSG_NOSIGNAL) == (ssize_t)bytes.len;
}

static bool receive_within(int port, uint32_t wait_ms, mbus_bus *bus) {
    struct pollfd watch = {.fd = port, .events = POLLIN};
    if (poll(&watch, 1, (int)wait_ms) <= 0) {
        return true;
    }
    uint8_t bytes[MBUS_MAX_WIRED_LEN];
    const ssize_t len = read(port, bytes, sizeof bytes);
    return len > 0 && mbus_bus_receive(bus, millis(), bytes, (size_t)len) == MBUS_OK;
}

static bool complain(const mbus_error *error) {
    char message[MBUS_TEXT_SIZE];
    mbus_error_message(error, message, sizeof message);
    fprintf(stderr, "%s\n", message);
    return false;
}

static bool print_frame(mbus_bytes frame, mbus_bus *bus) {
    mbus_decoder decoder;
    mbus_telegram telegram;
    uint8_t buffer[MBUS_BUFFER_SIZE];
    mbus_decoder_init(&decoder);
    if (mbus_decode(&decoder, MBUS_FRAMING_WIRED, frame.data, frame.len, buffer, sizeof buffer, &telegram) <
        0) {
        return complain(&telegram.error);
    }
    mbus_decimal volume;
    char text[MBUS_TEXT_SIZE];
    if (mbus_current(&telegram, "volume", "m3", &volume) == MBUS_OK) {
        mbus_decimal_text(&volume, text, sizeof text);
        printf("%s: %s m3\n", telegram.meter.id, text);
    }
    return mbus_bus_opened(bus, &telegram) == MBUS_OK;
}

static bool read_meter(int port, const mbus_target *target) {
    mbus_bus_config config;
    mbus_bus_config_init(&config, 2400);
    config.is_gateway = true;

    mbus_bus bus;
    mbus_step step;
    if (mbus_bus_read(&bus, &config, target) != MBUS_OK) {
        return false;
    }
    bool is_well = true;
    while (is_well && mbus_bus_poll(&bus, millis(), &step) == MBUS_OK) {
        switch (step.kind) {
        case MBUS_STEP_SEND: is_well = send_all(port, step.bytes); break;
        case MBUS_STEP_WAIT: is_well = receive_within(port, step.wait_ms, &bus); break;
        case MBUS_STEP_FRAME: is_well = print_frame(step.bytes, &bus); break;
        default: break;
        }
    }
    return is_well && (step.error.status == MBUS_END || complain(&step.error));
}

int main(int argc, char **argv) {
    struct sockaddr_in gateway = {.sin_family = AF_INET};
    mbus_target target = {0};
    if (argc != 4 || inet_pton(AF_INET, argv[1], &gateway.sin_addr) != 1 ||
        strlen(argv[3]) >= sizeof target.secondary) {
        fprintf(stderr, "usage: read_meter IP PORT ID\n");
        return 2;
    }
    gateway.sin_port = htons((uint16_t)strtoul(argv[2], NULL, 10));
    snprintf(target.secondary, sizeof target.secondary, "%s", argv[3]);
    const int port = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(port, (const struct sockaddr *)&gateway, sizeof gateway) != 0) {
        perror(argv[1]);
        return 2;
    }
    if (!read_meter(port, &target)) {
        fprintf(stderr, "meter %s was not read to its end\n", argv[3]);
        return 1;
    }
    return 0;
}
