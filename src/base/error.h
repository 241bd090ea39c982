/* How library code reports a failure: it fills one of these and never logs. */
#ifndef PLCVM_BASE_ERROR_H
#define PLCVM_BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, format_index + 1)))

/* Code decides by the kind, never by the message, which may hold a user's text or be cut short. */
enum error_kind {
    ERROR_GENERAL,
    ERROR_SHORTAGE, /* of memory or descriptors: it may pass, and the input may well be sound */
};

struct error {
    enum error_kind kind;
    const char *code; /* a static V-code such as "V6002", or NULL */
    char message[512];
};

void error_format(struct error *error, const char *code, const char *format, ...) PRINTF_LIKE(3);

/* For a failed call to the system. The errno value `cause` gives the kind and the message. */
void error_from_errno(struct error *error, int cause);

/* The same, with what was being done in front: "ACTION: cause". */
void error_format_errno(struct error *error, const char *code, int cause, const char *format, ...)
    PRINTF_LIKE(4);

enum error_kind error_kind_of_errno(int cause);

/* These keep the kind and the code. The first puts the place in front of the cause, as in
 * "PLACE: cause", and the second adds to the end. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_append(struct error *error, const char *format, ...) PRINTF_LIKE(2);

static inline bool error_is_shortage(const struct error *error)
{
    return error->kind == ERROR_SHORTAGE;
}

extern const struct error error_no_memory;

/* These yield false, so that a function can end with `return error_set(...)`. */
#define error_set(...) (error_format(__VA_ARGS__), false)
#define error_locate(...) (error_prefix(__VA_ARGS__), false)
#define error_set_errno(...) (error_format_errno(__VA_ARGS__), false)
#define error_out_of_memory(error) (*(error) = error_no_memory, false)

#endif
