/* Library code reports a failure by filling in a `struct error` for its caller. It never logs. */
#ifndef PLCVM_BASE_ERROR_H
#define PLCVM_BASE_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, format_index + 1)))

/* Callers must test an error's kind and never its message, which may contain a user's text or be
 * truncated. */
enum error_kind {
    ERROR_GENERAL,
    /* Memory or file descriptors ran out. The input may be valid, and a retry may succeed. */
    ERROR_SHORTAGE,
};

struct error {
    enum error_kind kind;
    const char *code; /* a static V-code such as "V6002", or NULL */
    char message[512];
};

void error_format(struct error *error, const char *code, const char *format, ...) PRINTF_LIKE(3);

/* Reports a failed system call. The errno value `cause` determines the kind and the message. */
void error_from_errno(struct error *error, int cause);

/* Like error_from_errno, but puts the formatted action in front: "ACTION: cause". */
void error_format_errno(struct error *error, const char *code, int cause, const char *format, ...)
    PRINTF_LIKE(4);

enum error_kind error_kind_of_errno(int cause);

/* These two extend an error's message, and keep its kind and code. error_prefix gives "PREFIX:
 * message", and error_append adds to the end. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_append(struct error *error, const char *format, ...) PRINTF_LIKE(2);

static inline bool error_is_shortage(const struct error *error)
{
    return error->kind == ERROR_SHORTAGE;
}

extern const struct error error_no_memory;

/* These macros evaluate to false, so that a function can end with `return error_set(...)`. */
#define error_set(...) (error_format(__VA_ARGS__), false)
#define error_locate(...) (error_prefix(__VA_ARGS__), false)
#define error_set_errno(...) (error_format_errno(__VA_ARGS__), false)
#define error_out_of_memory(error) (*(error) = error_no_memory, false)

#endif
