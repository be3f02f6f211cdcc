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
