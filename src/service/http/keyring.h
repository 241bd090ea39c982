/* The keyring holds the web server's tokens, and the single-use invitations that can be exchanged
 * for one. Only their hashes are kept, so each secret can be shown only when it is made. Times in
 * nanoseconds are on the monotonic clock. sodium_init must have been called. */
#ifndef PLCVM_HTTP_KEYRING_H
#define PLCVM_HTTP_KEYRING_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "service/http/role.h"

/* The journal's name for a caller without a token. */
#define KEY_NAME_OF_NOBODY "anonymous"

enum {
    KEYRING_MAX_KEYS = 256,
    KEY_NAME_MAX = 48,
    KEY_HASH_BYTES = 32,
};

enum key_kind {
    KEY_TOKEN,
    KEY_INVITATION,
};

struct key {
    enum key_kind kind;
    enum role role;
    char name[KEY_NAME_MAX]; /* unique in any letter case */
    uint8_t hash[KEY_HASH_BYTES];
    int64_t created;    /* seconds since 1970 */
    int64_t expires_ns; /* of an invitation */
    uint64_t serial;    /* from 1; never reused while the daemon runs */
};

struct secret {
    char text[56];
};

/* A zeroed structure is empty. A pointer to a key is valid until any key is removed. */
struct keyring {
    struct key keys[KEYRING_MAX_KEYS];
    uint32_t count;
    uint64_t last_serial;
};

/* Adds a copy of the key with a new serial. If `name` is NULL, it gets one such as "viewer-1".
 * Returns NULL on failure. */
struct key *keyring_add(struct keyring *keyring, struct key key, const char *name,
                        struct error *error);
void keyring_remove(struct keyring *keyring, const struct key *key);
void keyring_expire(struct keyring *keyring, int64_t now_ns);

/* Gives the key that kind and a new secret, which it returns. The old secret no longer matches. */
struct secret key_renew(struct key *key, enum key_kind kind);

/* Each returns NULL if there is none. */
struct key *keyring_match(struct keyring *keyring, enum key_kind kind, const char *secret,
                          size_t length);
struct key *keyring_find_name(struct keyring *keyring, const char *name);
struct key *keyring_find_serial(struct keyring *keyring, uint64_t serial);

#endif
