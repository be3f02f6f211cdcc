// The header serves C++, and its structs keep the sizes that built programs rely on.
#include <mbus.h>

#include <cstring>

#define KEEPS(type, size) static_assert(sizeof(void *) != 8 || sizeof(type) == (size), #type " has changed")
KEEPS(mbus_error, 96);
KEEPS(mbus_decimal, 16);
KEEPS(mbus_framer, 352);
KEEPS(mbus_bytes, 16);
KEEPS(mbus_frame, 280);
KEEPS(mbus_decoder, 192);
KEEPS(mbus_meter, 18);
KEEPS(mbus_key_request, 22);
KEEPS(mbus_telegram, 424);
KEEPS(mbus_register, 64);
KEEPS(mbus_profile, 256);
KEEPS(mbus_time, 16);
KEEPS(mbus_record, 376);
KEEPS(mbus_profile_entry, 64);
KEEPS(mbus_records, 320);
KEEPS(mbus_bus_config, 56);
KEEPS(mbus_bus, 1664);
KEEPS(mbus_target, 18);
KEEPS(mbus_finding, 44);
KEEPS(mbus_step, 200);
KEEPS(mbus_elvaco, 1152);
KEEPS(mbus_report, 88);
KEEPS(mbus_entry, 64);
KEEPS(mbus_summary, 136);

int main() {
    mbus_decoder decoder{};
    const mbus_status status = mbus_decoder_require(&decoder, MBUS_SECURITY_DECRYPTED);
    return std::strcmp(mbus_status_name(status), "bad-state");
}
