/* Wired and wireless M-Bus for C99 and C++. It is generated from bindings/c/src: do not edit it. */

#ifndef MBUS_C_H
#define MBUS_C_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The rules of every call
//
// Results. A call returns an `mbus_status`. One that takes `text` and `size` writes UTF-8 with a NUL at
// its end, and returns the length without that. After an error it returns the negative status, and the
// text is empty.
//
// Pointers. NULL is `MBUS_ERROR_NULL_POINTER`, unless a comment allows it. Any other pointer must point
// to as much as its type or its length says, and a string must end in NUL. What a call writes to must
// not overlap its other arguments.
//
// Objects. You own all memory, and nothing has to be freed. An object with a field `opaque` must have
// been filled by the library or zeroed before a call reads it, and is not for you to change. One that
// is zeroed gives `MBUS_ERROR_BAD_STATE`. The library has no state of its own: threads need a lock only
// for an object that they share and that a call changes.
//
// Borrowing. A telegram points into the bytes and the work buffer that it was decoded from, and so do
// its records. Keep both unchanged for as long as you use them. The memory of a store belongs to one
// decoder for as long as that is used.
//
// Callbacks. A callback must return, with no `longjmp` or exception. It must not use the objects that
// the call which runs it may change.
//
// Growth. Later releases keep every size, offset and number here. They may add functions and constants,
// so give each `switch` a default. They may give `reserved` fields a meaning, so zero a struct that you
// fill in, as an initialiser does.

#if defined(__GNUC__)
#define MBUS_MUST_USE __attribute__((warn_unused_result))
#else
#define MBUS_MUST_USE
#endif

// The size of a buffer that holds any text of a record, a number or an error.
#define MBUS_TEXT_SIZE 1024

// The capacities of a decoder's stores. To change one, build the library with the CMake variable of the
// same name. CMake and pkg-config then define it for your program too.
#ifndef MBUS_FRAGMENT_SENDERS
#define MBUS_FRAGMENT_SENDERS 4
#endif
#ifndef MBUS_FRAGMENT_LEN
#define MBUS_FRAGMENT_LEN 2048
#endif
#ifndef MBUS_LAYOUT_COUNT
#define MBUS_LAYOUT_COUNT 32
#endif
#ifndef MBUS_COUNTER_COUNT
#define MBUS_COUNTER_COUNT 1024
#endif

// The bytes that each store takes, at any alignment.
#define MBUS_FRAGMENTS_SIZE (64 + MBUS_FRAGMENT_SENDERS * (MBUS_FRAGMENT_LEN + 192))
#define MBUS_LAYOUTS_SIZE (64 + MBUS_LAYOUT_COUNT * 288)
#define MBUS_COUNTERS_SIZE (64 + MBUS_COUNTER_COUNT * 16)

// The size of a work buffer that also serves fragmented messages.
#define MBUS_FRAGMENTS_BUFFER_SIZE (MBUS_BUFFER_SIZE + 3 * MBUS_FRAGMENT_LEN)

// The length of the longest wired frame.
#define MBUS_MAX_WIRED_LEN 261

// The size of a work buffer that serves any single frame. Modes 5 and 7 need only twice the frame's length.
#define MBUS_BUFFER_SIZE 1280

// The length of an AES key.
#define MBUS_KEY_LEN 16

// How a call went. Every error is negative, and is named after its `kind` in the tool's JSON.
enum mbus_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MBUS_OK = 0,
    // There is no further frame, record or step. It is no error.
    MBUS_END = 1,
    // A pointer that is needed is NULL.
    MBUS_ERROR_NULL_POINTER = -1,
    // A buffer of the caller's is too small.
    MBUS_ERROR_BUFFER_TOO_SMALL = -2,
    // A number or a name means nothing here, a string is not UTF-8, or a reserved field is not 0.
    MBUS_ERROR_INVALID_ARGUMENT = -3,
    // The object is zeroed or finished, or the call that was to fill it has failed.
    MBUS_ERROR_BAD_STATE = -4,
    // A fault that has no constant in this release. `mbus_error_message` describes it.
    MBUS_ERROR_OTHER = -5,
    // A wired frame does not start as one.
    MBUS_ERROR_START_BYTE = -100,
    // The length field and the number of bytes disagree.
    MBUS_ERROR_LENGTH = -101,
    // The bytes end too early.
    MBUS_ERROR_TRUNCATED = -102,
    // A wired frame's checksum does not match.
    MBUS_ERROR_CHECKSUM = -103,
    // A wired frame does not end in 16.
    MBUS_ERROR_STOP_BYTE = -104,
    // A radio frame's CRC does not match.
    MBUS_ERROR_CRC = -105,
    // The length of the authentication and fragmentation layer is wrong.
    MBUS_ERROR_AFL_LENGTH = -106,
    // The bytes are DLMS/COSEM, which is another protocol.
    MBUS_ERROR_DLMS = -107,
    // The bytes are no M-Bus.
    MBUS_ERROR_NOT_MBUS = -108,
    // The framing does not belong to this link.
    MBUS_ERROR_WRONG_FRAMING = -109,
    // The CI field is reserved, or announces a layer that is not supported.
    MBUS_ERROR_UNKNOWN_CI = -200,
    // The bytes end inside the header.
    MBUS_ERROR_TRUNCATED_HEADER = -201,
    // A fixed data structure does not have 16 bytes.
    MBUS_ERROR_FIXED_DATA_LENGTH = -202,
    // The records are still encrypted, as after `mbus_peek`.
    MBUS_ERROR_ENCRYPTED = -203,
    // The records are a compact frame that was not expanded.
    MBUS_ERROR_COMPACT_FRAME = -204,
    // The bytes end inside a record.
    MBUS_ERROR_TRUNCATED_RECORD = -205,
    // A DIF is reserved, so the length of its record is unknown.
    MBUS_ERROR_RESERVED_DIF = -206,
    // A record's length byte is reserved.
    MBUS_ERROR_RESERVED_LVAR = -207,
    // A record has more than ten DIFEs.
    MBUS_ERROR_TOO_MANY_DIFES = -208,
    // A record has more than ten VIFEs.
    MBUS_ERROR_TOO_MANY_VIFES = -209,
    // The record is no valid compact profile.
    MBUS_ERROR_BAD_PROFILE = -210,
    // No record holds the value asked for.
    MBUS_ERROR_NO_SUCH_VALUE = -300,
    // Several records hold the value, and they disagree.
    MBUS_ERROR_AMBIGUOUS_VALUE = -301,
    // The value is invalid, missing or no number.
    MBUS_ERROR_NOT_A_NUMBER = -302,
    // The units measure different things.
    MBUS_ERROR_OTHER_UNIT = -303,
    // The number has no exact form as asked for, or too many digits.
    MBUS_ERROR_INEXACT = -304,
    // The key callback has no key for the meter.
    MBUS_ERROR_MISSING_KEY = -400,
    // What was decrypted is no plain text.
    MBUS_ERROR_WRONG_KEY = -401,
    // The MAC is missing or does not match.
    MBUS_ERROR_AUTHENTICATION_FAILED = -402,
    // The security mode is not supported.
    MBUS_ERROR_UNSUPPORTED_SECURITY = -403,
    // The telegram is less protected than `mbus_decoder_require` demands.
    MBUS_ERROR_INSUFFICIENT_SECURITY = -404,
    // The message counter is not above the last one accepted.
    MBUS_ERROR_REPLAYED = -405,
    // The store of counters has no room for another meter.
    MBUS_ERROR_COUNTERS_FULL = -406,
    // A fragment came to a decoder that keeps none.
    MBUS_ERROR_FRAGMENTED = -500,
    // A fragment does not continue its sender's message.
    MBUS_ERROR_FRAGMENT_OUT_OF_ORDER = -501,
    // A fragmented message is longer than the store holds.
    MBUS_ERROR_MESSAGE_TOO_LONG = -502,
    // No layout is known for a compact frame.
    MBUS_ERROR_UNKNOWN_LAYOUT = -503,
    // A compact frame or a format frame fails its own CRC.
    MBUS_ERROR_LAYOUT_MISMATCH = -504,
    // Nothing answered on the bus.
    MBUS_ERROR_NO_ANSWER = -600,
    // The meter acknowledged, but sent no telegram.
    MBUS_ERROR_NO_TELEGRAM = -601,
    // Only another meter's telegrams came.
    MBUS_ERROR_WRONG_METER = -602,
    // The replies stayed damaged, or several meters answered.
    MBUS_ERROR_COLLISION = -603,
    // The bus does not fall silent, or answers where no meter can be.
    MBUS_ERROR_NOISE = -604,
    // The meter has more telegrams than `max_telegrams`.
    MBUS_ERROR_TELEGRAM_LIMIT = -605,
    // It is not known whether another telegram follows: see `mbus_bus_opened`.
    MBUS_ERROR_MORE_UNKNOWN = -606,
    // The meter sent an application error in the place of readings.
    MBUS_ERROR_APPLICATION_ERROR = -607,
    // The primary address cannot be used for this.
    MBUS_ERROR_INVALID_ADDRESS = -608,
    // Another meter has the new address.
    MBUS_ERROR_ADDRESS_TAKEN = -609,
    // The meter does not answer at its new address.
    MBUS_ERROR_ADDRESS_NOT_SET = -610,
    // The meter did not acknowledge the application select.
    MBUS_ERROR_APPLICATION_NOT_SELECTED = -611,
    // The write callback has failed. What it took is not a whole report.
    MBUS_ERROR_SINK = -700,
    // The table of a solvimus report is full. What was written is not a whole report.
    MBUS_ERROR_TABLE_FULL = -701,
    // A radio telegram does not fit a row of a raw report. The report can go on.
    MBUS_ERROR_TELEGRAM_TOO_LONG = -702,
    // The template has no rows of this kind.
    MBUS_ERROR_WRONG_TEMPLATE = -703,
    // A raw template was given records without a frame.
    MBUS_ERROR_NEEDS_TELEGRAM = -704,
    // A meter has too many different values for a solvimus CSV report.
    MBUS_ERROR_TOO_MANY_VALUES = -705,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_status mbus_status;
#else
typedef int32_t mbus_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum mbus_frame_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The byte E5. Noise can look the same, so believe it only when you expect one.
    MBUS_FRAME_ACK = 0,
    // A request without data.
    MBUS_FRAME_SHORT = 1,
    // A frame with a CI field, such as a meter's telegram.
    MBUS_FRAME_LONG = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_frame_kind mbus_frame_kind;
#else
typedef int32_t mbus_frame_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum mbus_link
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MBUS_LINK_UNKNOWN = 0,
    MBUS_LINK_WIRED = 1,
    MBUS_LINK_WIRELESS = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_link mbus_link;
#else
typedef int32_t mbus_link;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How far a telegram can be trusted. A higher number is a stronger protection.
enum mbus_security
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It is plain. Anyone can send such a telegram under any address.
    MBUS_SECURITY_NONE = 0,
    // A receiver is taken to have decrypted it. That proves nothing, and cannot be demanded.
    MBUS_SECURITY_ASSUMED = 1,
    // It was decrypted with the meter's key, which would not show a deliberate change.
    MBUS_SECURITY_DECRYPTED = 2,
    // A MAC proves that it is unchanged and from a holder of the key.
    MBUS_SECURITY_AUTHENTICATED = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_security mbus_security;
#else
typedef int32_t mbus_security;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What the payload of a telegram is.
enum mbus_content
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MBUS_CONTENT_OTHER = 0,
    MBUS_CONTENT_RECORDS = 1,
    MBUS_CONTENT_COMPACT_FRAME = 2,
    MBUS_CONTENT_FORMAT_FRAME = 3,
    MBUS_CONTENT_APPLICATION_ERROR = 4,
    MBUS_CONTENT_ALARM = 5,
    // A manufacturer's own format. It has records if `mbus_decoder_use_vendors` knows the meter.
    MBUS_CONTENT_MANUFACTURER = 6,
    MBUS_CONTENT_COMMAND = 7,
    MBUS_CONTENT_EMPTY = 8,
    MBUS_CONTENT_ENCRYPTED = 9,
    MBUS_CONTENT_FRAGMENT = 10,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_content mbus_content;
#else
typedef int32_t mbus_content;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What the value of a record is.
enum mbus_value_type
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The meter has marked it as invalid, or its bytes make no value.
    MBUS_VALUE_INVALID = 0,
    // The record has no data.
    MBUS_VALUE_MISSING = 1,
    // It is in `number`. A 32-bit real is the shortest decimal that reads back as the same.
    MBUS_VALUE_NUMBER = 2,
    // It is in `time`.
    MBUS_VALUE_TIME = 3,
    // It is in `time`, with fields that mean "every", such as 1 January of every year.
    MBUS_VALUE_RECURRING = 4,
    // `mbus_record_value` writes it.
    MBUS_VALUE_TEXT = 5,
    // It is `data` as it stands: a container, a compact profile, or a number of more than 64 bits.
    MBUS_VALUE_BYTES = 6,
    // A modifier marks it as an error. `number` has what the meter sent, which is no reading.
    MBUS_VALUE_FLAGGED = 7,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_value_type mbus_value_type;
#else
typedef int32_t mbus_value_type;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which value of a quantity a record holds.
enum mbus_function
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MBUS_FUNCTION_INSTANTANEOUS = 0,
    MBUS_FUNCTION_MAXIMUM = 1,
    MBUS_FUNCTION_MINIMUM = 2,
    // The value during an error state.
    MBUS_FUNCTION_ERROR = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_function mbus_function;
#else
typedef int32_t mbus_function;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum mbus_step_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The conversation has ended.
    MBUS_STEP_DONE = 0,
    // Write `bytes` to the bus.
    MBUS_STEP_SEND = 1,
    // Wait for up to `wait_ms`, and pass what comes to `mbus_bus_receive`. Polling sooner does no harm.
    MBUS_STEP_WAIT = 2,
    // `bytes` are a telegram of the meter, to be decoded with `MBUS_FRAMING_WIRED`.
    MBUS_STEP_FRAME = 3,
    // `finding` answers on the bus.
    MBUS_STEP_FOUND = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_step_kind mbus_step_kind;
#else
typedef int32_t mbus_step_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum mbus_finding_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Something acknowledges, but sends no telegram.
    MBUS_FINDING_NO_TELEGRAM = 0,
    // One meter that can be read.
    MBUS_FINDING_METER = 1,
    // The replies stay damaged. Most likely several meters cannot be told apart.
    MBUS_FINDING_COLLISION = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_finding_kind mbus_finding_kind;
#else
typedef int32_t mbus_finding_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How far a secondary search goes for meters that the reply of another one hides.
enum mbus_effort
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    MBUS_EFFORT_NORMAL = 0,
    MBUS_EFFORT_QUICK = 1,
    MBUS_EFFORT_THOROUGH = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_effort mbus_effort;
#else
typedef int32_t mbus_effort;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum mbus_encoding
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // As the gateway has it: Latin-1 for Elvaco, and UTF-8 for solvimus.
    MBUS_ENCODING_USUAL = 0,
    MBUS_ENCODING_UTF8 = 1,
    MBUS_ENCODING_LATIN1 = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_encoding mbus_encoding;
#else
typedef int32_t mbus_encoding;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How the bytes of a telegram are framed. State it where you know it.
enum mbus_framing
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Found out for each telegram, among all but `STORED` and `RECORDS`.
    MBUS_FRAMING_AUTO = 0,
    // A wired frame, from 68 to 16.
    MBUS_FRAMING_WIRED = 1,
    // A wired frame as gateways store it: from the C field, without checksum.
    MBUS_FRAMING_STORED = 2,
    // A radio frame in format A, with its CRCs.
    MBUS_FRAMING_A = 3,
    // A radio frame in format B, with its CRCs.
    MBUS_FRAMING_B = 4,
    // A radio frame from its L field, without CRCs.
    MBUS_FRAMING_STRIPPED = 5,
    // Records with no frame or header, as in a LoRaWAN payload.
    MBUS_FRAMING_RECORDS = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum mbus_framing mbus_framing;
#else
typedef int32_t mbus_framing;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// More about the status of the call that has filled the struct around it.
typedef struct mbus_error {
    mbus_status status;
    // For a telegram or a record, the byte at fault. For a report, the entry. Both count from 0.
    size_t offset;
    uint64_t opaque[10];
} mbus_error;

// An exact number: `digits` times ten to the power of `exponent`, with a sign.
typedef struct mbus_decimal {
    uint64_t digits;
    int8_t exponent;
    bool is_negative;
} mbus_decimal;

// Finds wired frames in bytes as a UART delivers them, however they are split and whatever noise is between.
typedef struct mbus_framer {
    uint64_t opaque[44];
} mbus_framer;

// Bytes that belong to someone else. Where there are none to be had, `data` is NULL.
typedef struct mbus_bytes {
    const uint8_t *data;
    size_t len;
} mbus_bytes;

// A copy of one checked wired frame.
typedef struct mbus_frame {
    mbus_frame_kind kind;
    // The C field, or -1 in an acknowledgement.
    int16_t control;
    // The A field, or -1 in an acknowledgement.
    int16_t address;
    size_t len;
    // The whole frame, for `mbus_decode`.
    uint8_t bytes[MBUS_MAX_WIRED_LEN];
} mbus_frame;

// Keys, options and what is remembered between telegrams.
typedef struct mbus_decoder {
    uint64_t opaque[24];
} mbus_decoder;

// A meter. What is not known is an empty string or -1.
typedef struct mbus_meter {
    // The eight digits that are printed on it. A few meters have hex digits, which are in lower case.
    char id[9];
    // Three letters, such as "KAM".
    char manufacturer[4];
    int16_t version;
    // What it measures, such as 4 for heat and 7 for water.
    int16_t device_type;
} mbus_meter;

// Which key a telegram needs.
typedef struct mbus_key_request {
    // Whose key it is.
    struct mbus_meter meter;
    // Whether it is for the radio's link layer, where `meter` is the sender, and not for mode 5, 7 or 10.
    bool is_for_link;
    // Which of the meter's keys it is. 0 is the usual one.
    uint8_t key_id;
    // Which generation of that key it is, or -1 if the telegram does not say.
    int16_t key_version;
} mbus_key_request;

// Copies `MBUS_KEY_LEN` bytes to `key` and returns true, or returns false if it has no such key.
//
// It may be asked more than once for a telegram. The library wipes its copy after use.
typedef bool (*mbus_key_callback)(void *context, const struct mbus_key_request *request, uint8_t *key);

// A meter's message. A number that it does not have is -1.
typedef struct mbus_telegram {
    // Why it could not be decoded. Nothing vouches for the other fields then.
    struct mbus_error error;
    // The meter itself, also where an adapter or a repeater has sent the telegram.
    struct mbus_meter meter;
    mbus_link link;
    mbus_security security;
    mbus_content content;
    // The A field of a wired frame.
    int16_t primary_address;
    int16_t access_number;
    // The meter's status byte.
    int16_t status;
    // The meter's code for why it sends no readings.
    int16_t application_error;
    // The state byte of an alarm.
    int16_t alarm;
    // Whether `mbus_decoder_require` has held records back.
    bool has_withheld;
    // Whether it is a master's request in the log of a bus. Its records are no readings.
    bool is_request;
    // The counter of an authenticated message.
    int64_t message_counter;
    // The bytes after the header: decrypted, put together and expanded, where that was done.
    struct mbus_bytes payload;
    uint64_t reserved[4];
    uint64_t opaque[28];
} mbus_telegram;

// One of a meter's values. Fields that are left 0 mean the plain, current total.
typedef struct mbus_register {
    // As `mbus_record_quantity` writes it.
    const char *quantity;
    // The unit that the number is wanted in, such as "kWh", or "" for a count.
    const char *unit;
    // As `mbus_record_modifiers` writes them, or NULL for none.
    const char *modifiers;
    uint64_t storage;
    uint32_t tariff;
    uint16_t subunit;
    // An `mbus_function`.
    int32_t function;
    uint64_t reserved[2];
} mbus_register;

// A place among the values of a compact profile, which is a series of readings in one record.
typedef struct mbus_profile {
    uint64_t opaque[32];
} mbus_profile;

// A date, a time of day or both, without a time zone.
//
// In a meter's time, a field is -1 if the meter does not send it, or if it means "every".
typedef struct mbus_time {
    // The whole year, such as 2026.
    int32_t year;
    // From 1 to 12.
    int16_t month;
    int16_t day;
    int16_t hour;
    int16_t minute;
    int16_t second;
} mbus_time;

// One value of a meter, with what names it. The `mbus_record_` functions give its texts.
typedef struct mbus_record {
    // Look at this before `number` or `time`.
    mbus_value_type value_type;
    mbus_function function;
    // The value in the unit that `mbus_record_unit` gives.
    struct mbus_decimal number;
    struct mbus_time time;
    // 0 is the current value. Others are stored ones, such as that of a due date.
    uint64_t storage;
    // 0 is the total.
    uint32_t tariff;
    // 0 is the meter itself.
    uint16_t subunit;
    // Whether modifiers change its meaning, such as "backward". Only a record without any is the plain quantity.
    bool has_modifiers;
    // Whether it is a plain record behind the encrypted part, which anyone could have appended.
    bool is_unprotected;
    // Whether it was made from a manufacturer's own format. Its DIF, VIF and data were then never sent.
    bool is_translated;
    // Whether it holds a series of values, for `mbus_profile_init`.
    bool is_profile;
    // Whether the meter says that `time` is summer time.
    bool is_summer_time;
    uint8_t vif_len;
    // The VIF and its extensions.
    uint8_t vif[12];
    // The DIF and its extensions.
    struct mbus_bytes dif;
    // The data bytes in wire order.
    struct mbus_bytes data;
    // The radio telegram in a container record, to be decoded with `MBUS_FRAMING_STRIPPED`.
    struct mbus_bytes container;
    uint64_t reserved[4];
    uint64_t opaque[28];
} mbus_record;

// One value of a compact profile.
typedef struct mbus_profile_entry {
    // The reading itself, also where the meter sent differences. It is in the unit of the record.
    struct mbus_decimal number;
    // Whether `number` holds a reading.
    bool is_valid;
    // When it was taken. All fields are -1 if that is not known.
    struct mbus_time time;
    // Its storage number, or -1.
    int64_t storage;
    uint64_t reserved[2];
} mbus_profile_entry;

// A place among the records of a telegram.
typedef struct mbus_records {
    // The bad record that has ended the walk.
    struct mbus_error error;
    uint64_t opaque[28];
} mbus_records;

// How the bus is reached. Start with `mbus_bus_config_init`, and change what differs.
typedef struct mbus_bus_config {
    // From 300 to 38400. A character is always 8E1.
    uint32_t baud;
    // The longest silence before a reply or within it, or 0 for one that suits the rate.
    uint32_t timeout_ms;
    // The least silence between a reply and the next request.
    uint32_t pause_ms;
    // How many zero bytes are sent before each request, to wake a battery meter.
    uint16_t wake_up_zeros;
    // The most telegrams that a readout takes.
    uint16_t max_telegrams;
    // The subcode of an application select before a readout, or -1 for none.
    int16_t application;
    // How often a request is sent again.
    uint8_t retries;
    // Whether the bus is behind a network gateway, which needs longer timeouts.
    bool is_gateway;
    uint64_t reserved[4];
} mbus_bus_config;

// One conversation of the bus master. It does no I/O and reads no clock: `mbus_bus_poll` says what to do.
//
// Run one at a time. One that is dropped half-way needs no clean-up.
typedef struct mbus_bus {
    uint64_t opaque[208];
} mbus_bus;

// Whom a conversation is with: `{.address = 5}` or `{.secondary = "12345678"}`.
typedef struct mbus_target {
    // The primary address. It counts only if `secondary` is empty.
    uint8_t address;
    // A meter's ID, or the 16 digits of its secondary address as libmbus writes them. `f` is a wildcard.
    char secondary[17];
} mbus_target;

// Something that answers on the bus.
typedef struct mbus_finding {
    mbus_finding_kind kind;
    struct mbus_meter meter;
    // Its primary address, or -1 if that is not known.
    int16_t primary_address;
    // How to reach it.
    struct mbus_target target;
} mbus_finding;

// What a conversation wants next.
typedef struct mbus_step {
    mbus_step_kind kind;
    uint32_t wait_ms;
    // They lie in the `mbus_bus`, until the next call with it.
    struct mbus_bytes bytes;
    struct mbus_finding finding;
    // Why the conversation has failed.
    struct mbus_error error;
    uint64_t reserved[4];
} mbus_step;

// An Elvaco report that is being written. Each row has reached the callback when its call returns.
typedef struct mbus_elvaco {
    uint64_t opaque[144];
} mbus_elvaco;

// Takes the next piece of a report and returns true, or returns false to end it with `MBUS_ERROR_SINK`.
typedef bool (*mbus_write_callback)(void *context, const uint8_t *bytes, size_t len);

// Which report to write, and where to. Fields that are left 0 are as the gateway has them.
typedef struct mbus_report {
    // An Elvaco number such as "2112", or a solvimus name such as "csv-3". `mbus report --list` has all.
    const char *template_name;
    // The gateway's serial number.
    const char *serial;
    // When the report is made. All times are local time for Elvaco, and UTC for solvimus.
    struct mbus_time time;
    mbus_write_callback write;
    // It is passed on to `write`, and may be NULL.
    void *context;
    // An `mbus_encoding`.
    int32_t encoding;
    // '.' or ',' in the values of a CSV report.
    char decimal_separator;
    // Whether a solvimus report gets OBIS codes.
    bool has_obis;
    uint64_t reserved[4];
} mbus_report;

// A telegram for a report. Fields that are left 0 are not written.
typedef struct mbus_entry {
    const struct mbus_telegram *telegram;
    // When it was read.
    struct mbus_time created;
    // The meter's label for solvimus, or NULL.
    const char *label;
    // The meter's position for Elvaco, or NULL.
    const char *position;
    // The level of the radio signal in dBm, for solvimus.
    int16_t rssi;
    uint64_t reserved[2];
} mbus_entry;

// What a finished report holds.
typedef struct mbus_summary {
    // Why it is not whole.
    struct mbus_error error;
    // How many decoded values were written.
    size_t values;
    // How many entries lack values, because their telegram is still encrypted or has a bad record.
    size_t incomplete;
    // How many entries were left out, because they are a master's requests.
    size_t requests;
    uint64_t reserved[2];
} mbus_summary;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The name of an `mbus_status`, such as "wrong-key". It is never NULL: any other number is "unknown".
const char *mbus_status_name(int32_t status);

// Writes a message for people, which names the cause and the place. It never holds a key.
int32_t mbus_error_message(const struct mbus_error *error, char *text, size_t size);

// Writes the number with a decimal point and all of the meter's digits, such as "12.560".
int32_t mbus_decimal_text(const struct mbus_decimal *number, char *text, size_t size);

// Gives the number as a count of steps of ten to the power of `exponent`: 12.565 is 12565 steps of -3.
// It is `MBUS_ERROR_INEXACT` if that count is not whole or does not fit.
MBUS_MUST_USE
mbus_status mbus_decimal_to_integer(const struct mbus_decimal *number,
                                    int8_t exponent,
                                    int64_t *steps);

// Gives a floating-point number close to it, for charts and statistics.
mbus_status mbus_decimal_to_double(const struct mbus_decimal *number, double *approximation);

// Makes a framer that has seen nothing.
mbus_status mbus_framer_init(struct mbus_framer *framer);

// Takes bytes off the front of `input` until a frame is complete.
//
// Call it until it returns `MBUS_END`. By then `input` is empty, and an unfinished frame is kept.
mbus_status mbus_framer_next(struct mbus_framer *framer, struct mbus_bytes *input, struct mbus_frame *frame);

// Gives up on an unfinished frame, and gives the next frame that it was hiding.
//
// When the line has fallen silent, call it until it returns `MBUS_END`.
mbus_status mbus_framer_flush(struct mbus_framer *framer, struct mbus_frame *frame);

// Makes a decoder that has no keys, demands no protection and remembers nothing.
mbus_status mbus_decoder_init(struct mbus_decoder *decoder);

// Has keys looked up by `callback`. `context` is passed on to it, and may be NULL.
mbus_status mbus_decoder_set_keys(struct mbus_decoder *decoder, mbus_key_callback callback, void *context);

// Refuses telegrams with less protection than this `mbus_security`, and withholds the records that it does
// not cover. Without it, anyone can send a plain telegram in the name of a meter that has a key.
mbus_status mbus_decoder_require(struct mbus_decoder *decoder, int32_t security);

// Has manufacturers' own payloads translated into standard records, as the tool does.
mbus_status mbus_decoder_use_vendors(struct mbus_decoder *decoder);

// Says whether to take radio frames whose L field disagrees with the number of their bytes.
mbus_status mbus_decoder_set_lenient(struct mbus_decoder *decoder, bool is_lenient);

// Says whether to take telegrams that a receiver has decrypted while their header still says encrypted.
// Anyone can forge those, so use it only behind such a receiver.
mbus_status mbus_decoder_set_assume_decrypted(struct mbus_decoder *decoder, bool assumes);

// Says when the next telegrams were received, counted from any fixed moment. A fragment waits two minutes.
mbus_status mbus_decoder_set_time(struct mbus_decoder *decoder, uint64_t seconds);

// Checks, decrypts and verifies one wired or wireless telegram. `framing` is an `mbus_framing`.
//
// The telegram borrows `bytes` and the work buffer: see `MBUS_BUFFER_SIZE`. After an error it has no
// records, but its `error` and its `meter` are filled in. A bad record shows only when it is read.
MBUS_MUST_USE
mbus_status mbus_decode(struct mbus_decoder *decoder,
                        int32_t framing,
                        const uint8_t *bytes,
                        size_t len,
                        uint8_t *buffer,
                        size_t size,
                        struct mbus_telegram *telegram);

// Reads a telegram as far as that goes with no key, no demand and no change to the decoder's stores.
//
// A plain telegram is whole. An encrypted one has its header, and can go into a raw report.
MBUS_MUST_USE
mbus_status mbus_peek(struct mbus_decoder *decoder,
                      int32_t framing,
                      const uint8_t *bytes,
                      size_t len,
                      uint8_t *buffer,
                      size_t size,
                      struct mbus_telegram *telegram);

// Has fragmented messages put together in `memory`, of `MBUS_FRAGMENTS_SIZE` bytes.
//
// Each fragment but the last gives a telegram with `MBUS_CONTENT_FRAGMENT`. The work buffer then needs
// `MBUS_FRAGMENTS_BUFFER_SIZE` bytes. Tell the decoder the time with `mbus_decoder_set_time`.
MBUS_MUST_USE
mbus_status mbus_decoder_keep_fragments(struct mbus_decoder *decoder,
                                        void *memory,
                                        size_t size);

// Has the layouts of full frames learnt in `memory`, of `MBUS_LAYOUTS_SIZE` bytes, to expand compact frames.
MBUS_MUST_USE mbus_status mbus_decoder_keep_layouts(struct mbus_decoder *decoder, void *memory, size_t size);

// Has message counters kept in `memory`, of `MBUS_COUNTERS_SIZE` bytes, to refuse replayed telegrams.
//
// Only authenticated telegrams have a counter. When the store is full, a further meter is refused.
MBUS_MUST_USE mbus_status mbus_decoder_keep_counters(struct mbus_decoder *decoder, void *memory, size_t size);

// Drops the counters of a meter that was removed or reset. Its old telegrams are accepted again.
mbus_status mbus_decoder_forget(struct mbus_decoder *decoder, const char *id);

// The name of an `mbus_security`, such as "decrypted".
const char *mbus_security_name(int32_t security);

// The name of an `mbus_content`, such as "fragment".
const char *mbus_content_name(int32_t content);

// Gives the manufacturer's own bytes: those after the records, or a whole payload in its own format.
mbus_status mbus_manufacturer_data(const struct mbus_telegram *telegram, struct mbus_bytes *bytes);

// Says whether the meter has another telegram. Where that cannot be told, it is `MBUS_ERROR_MORE_UNKNOWN`.
mbus_status mbus_more_records_follow(const struct mbus_telegram *telegram, bool *follow);

// Gives the number to bill: the current value of `quantity`, such as "volume", exactly in `unit`, such as "l".
//
// It is never a stored, maximum, tariff, backward or unprotected value. It is an error if there is none,
// if it is invalid, or if several records disagree. `number` is then left as it was.
MBUS_MUST_USE
mbus_status mbus_current(const struct mbus_telegram *telegram,
                         const char *quantity,
                         const char *unit,
                         struct mbus_decimal *number);

// As `mbus_current`, for any of a meter's values, such as that of a tariff or of the due date.
MBUS_MUST_USE
mbus_status mbus_number(const struct mbus_telegram *telegram,
                        const struct mbus_register *wanted,
                        struct mbus_decimal *number);

// As `mbus_number`, rounded to at most `decimals` decimals. It serves where a conversion is not exact,
// as from J to kWh.
MBUS_MUST_USE
mbus_status mbus_number_rounded(const struct mbus_telegram *telegram,
                                const struct mbus_register *wanted,
                                uint8_t decimals,
                                struct mbus_decimal *number);

// Starts before the first value of a record of `telegram` whose `is_profile` is true.
mbus_status mbus_profile_init(struct mbus_profile *profile,
                              const struct mbus_telegram *telegram,
                              const struct mbus_record *record);

// Gives the next value, or returns `MBUS_END`.
MBUS_MUST_USE mbus_status mbus_profile_next(struct mbus_profile *profile, struct mbus_profile_entry *entry);

// The name of an `mbus_function`, such as "maximum".
const char *mbus_function_name(int32_t function);

// Starts before the first record of a telegram.
mbus_status mbus_records_init(struct mbus_records *records, const struct mbus_telegram *telegram);

// Gives the next record, or returns `MBUS_END`. A bad record is an error, and those before it are good.
MBUS_MUST_USE mbus_status mbus_records_next(struct mbus_records *records, struct mbus_record *record);

// Writes what is measured, such as "volume" or "flow-temperature".
int32_t mbus_record_quantity(const struct mbus_record *record, char *text, size_t size);

// Writes the unit, such as "Wh" or "m3/h", or the meter's own text for it. It is empty if there is none.
int32_t mbus_record_unit(const struct mbus_record *record, char *text, size_t size);

// Writes the value: an exact number, an ISO 8601 date, text, or bytes in hex. It is empty if there is none.
//
// A meter's text may hold any character, NUL and escapes too.
int32_t mbus_record_value(const struct mbus_record *record, char *text, size_t size);

// Writes the modifiers with spaces between them, such as "backward".
int32_t mbus_record_modifiers(const struct mbus_record *record, char *text, size_t size);

// Writes the OBIS code, such as "1-0:1.8.0*255". It is empty where there is no sure one.
int32_t mbus_record_obis(const struct mbus_record *record, char *text, size_t size);

// Writes the family of meters whose own format it comes from, such as "techem-water". It is empty for others.
int32_t mbus_record_vendor(const struct mbus_record *record, char *text, size_t size);

// Writes a word for each set bit of such a family's error flags, with spaces between them, such as "leak".
int32_t mbus_record_alarms(const struct mbus_record *record, char *text, size_t size);

// Fills in the defaults for a serial port at this rate, which is usually 2400.
mbus_status mbus_bus_config_init(struct mbus_bus_config *config, uint32_t baud);

// Starts to read a meter from its first telegram to its last. Each is an `MBUS_STEP_FRAME`, once.
mbus_status mbus_bus_read(struct mbus_bus *bus,
                          const struct mbus_bus_config *config,
                          const struct mbus_target *target);

// Starts to try the primary addresses from 0 to 250. Whatever answers is an `MBUS_STEP_FOUND`.
mbus_status mbus_bus_scan_primary(struct mbus_bus *bus, const struct mbus_bus_config *config);

// Starts to search for meters by their IDs, with an `mbus_effort`. Each is an `MBUS_STEP_FOUND`.
mbus_status mbus_bus_scan_secondary(struct mbus_bus *bus,
                                    const struct mbus_bus_config *config,
                                    int32_t effort);

// Starts to find out who answers to one address. Do so before you read an address that meters may share.
mbus_status mbus_bus_scan_at(struct mbus_bus *bus,
                             const struct mbus_bus_config *config,
                             const struct mbus_target *target);

// Starts to give a meter a new primary address, if the target is one meter and the address is free.
// The meter at its new address is an `MBUS_STEP_FOUND`.
mbus_status mbus_bus_set_address(struct mbus_bus *bus,
                                 const struct mbus_bus_config *config,
                                 const struct mbus_target *target,
                                 uint8_t address);

// Starts to see whether a meter is there.
mbus_status mbus_bus_ping(struct mbus_bus *bus,
                          const struct mbus_bus_config *config,
                          const struct mbus_target *target);

// Starts to reset a meter's application. `subcode` picks the data set that it sends from then on, or is -1.
mbus_status mbus_bus_reset_application(struct mbus_bus *bus,
                                       const struct mbus_bus_config *config,
                                       const struct mbus_target *target,
                                       int16_t subcode);

// Starts to tell a meter to change to `baud`. Then switch the port and ping it at once, or it falls back.
mbus_status mbus_bus_set_baud(struct mbus_bus *bus,
                              const struct mbus_bus_config *config,
                              const struct mbus_target *target,
                              uint32_t baud);

// Says what to do next. It returns `MBUS_END` when the conversation is complete, or the error that ends it.
//
// `now_ms` is any clock in milliseconds that does not run backwards. It may wrap around.
MBUS_MUST_USE mbus_status mbus_bus_poll(struct mbus_bus *bus, uint32_t now_ms, struct mbus_step *step);

// Takes bytes from the bus, however they are split. Pass on a byte with a parity error as any other.
mbus_status mbus_bus_receive(struct mbus_bus *bus, uint32_t now_ms, const uint8_t *bytes, size_t len);

// Shows a readout the telegram that its last frame has decoded to, so that it knows whether another follows.
//
// An encrypted meter needs this, or the readout ends in `MBUS_ERROR_MORE_UNKNOWN`. Call it when you are done
// with the telegram, before the next poll.
mbus_status mbus_bus_opened(struct mbus_bus *bus, const struct mbus_telegram *telegram);

// Starts a report. The writer borrows its `serial`.
mbus_status mbus_elvaco_init(struct mbus_elvaco *writer, const struct mbus_report *report);

// Writes a telegram's row, after a header line if it needs one. A gateway sorts them by meter, then by time.
MBUS_MUST_USE mbus_status mbus_elvaco_write(struct mbus_elvaco *writer, const struct mbus_entry *entry);

// Writes a row of an event or status report, such as "rssi" and "-75 dBm".
MBUS_MUST_USE
mbus_status mbus_elvaco_write_key_value(struct mbus_elvaco *writer,
                                        const char *key,
                                        const char *value);

// Writes a row of a log report. `level` is the gateway's number: 0 is info, 1 a warning and 2 an error.
MBUS_MUST_USE
mbus_status mbus_elvaco_write_log(struct mbus_elvaco *writer,
                                  const struct mbus_time *created,
                                  int8_t level,
                                  const char *message);

// Ends the report.
MBUS_MUST_USE mbus_status mbus_elvaco_finish(struct mbus_elvaco *writer, struct mbus_summary *summary);

// Writes a whole solvimus report.
//
// The entries are grouped in `table`, whose content does not matter. 14 words for each entry and 26 for each of
// its values are about the most that it takes. A table that is too small is `MBUS_ERROR_TABLE_FULL`.
MBUS_MUST_USE
mbus_status mbus_solvimus_write(const struct mbus_report *report,
                                const struct mbus_entry *entries,
                                size_t count,
                                uint32_t *table,
                                size_t words,
                                struct mbus_summary *summary);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MBUS_C_H */
