#include "service/http/keyring.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

/* The prefix lets scanners for leaked secrets recognise a token. */
#define TOKEN_PREFIX "plcvm_"

enum {
    TOKEN_BYTES = 32,
    INVITATION_BYTES = 16, /* keeps the QR code small */
};

static bool check_name(struct keyring *keyring, const char *name, struct error *error)
{
    const size_t length = strlen(name);
    if (length == 0 || length >= KEY_NAME_MAX || !text_is_printable(name, length))
        return error_set(error, NULL, "a name has 1 to %d bytes of printable text",
                         KEY_NAME_MAX - 1);
    if (text_same_name(name, KEY_NAME_OF_NOBODY))
        return error_set(error, NULL, "the name '%s' stands for callers without a token", name);
    return !keyring_find_name(keyring, name) ||
           error_set(error, NULL, "the name '%s' is in use; choose another, or revoke it", name);
}

struct key *keyring_add(struct keyring *keyring, struct key key, const char *name,
                        struct error *error)
{
    if (keyring->count == KEYRING_MAX_KEYS) {
        error_format(error, NULL, "there are %d tokens and invitations already; revoke some",
                     KEYRING_MAX_KEYS);
        return NULL;
    }
    if (name && !check_name(keyring, name, error))
        return NULL;
    snprintf(key.name, sizeof key.name, "%s", name ? name : "");
    for (unsigned number = 1; !*key.name || keyring_find_name(keyring, key.name); number++)
        snprintf(key.name, sizeof key.name, "%s-%u", role_names[key.role], number);
    key.serial = ++keyring->last_serial;
    keyring->keys[keyring->count] = key;
    return &keyring->keys[keyring->count++];
}

void keyring_remove(struct keyring *keyring, const struct key *key)
{
    const size_t index = (size_t)(key - keyring->keys);
    keyring->count--;
    memmove(&keyring->keys[index], key + 1, (keyring->count - index) * sizeof *key);
}

void keyring_expire(struct keyring *keyring, int64_t now_ns)
{
    for (uint32_t i = keyring->count; i-- > 0;)
        if (keyring->keys[i].kind == KEY_INVITATION && keyring->keys[i].expires_ns <= now_ns)
            keyring_remove(keyring, &keyring->keys[i]);
}

/* The secrets are random, so a slow hash or a salt would add nothing. */
static void hash_secret(const char *secret, size_t length, uint8_t hash[KEY_HASH_BYTES])
{
    crypto_generichash(hash, KEY_HASH_BYTES, (const unsigned char *)secret, length, NULL, 0);
}

struct secret key_renew(struct key *key, enum key_kind kind)
{
    struct secret secret = {TOKEN_PREFIX};
    const size_t prefix = kind == KEY_TOKEN ? strlen(TOKEN_PREFIX) : 0;
    const size_t size = kind == KEY_TOKEN ? TOKEN_BYTES : INVITATION_BYTES;
    uint8_t bytes[TOKEN_BYTES];
    randombytes_buf(bytes, size);
    sodium_bin2base64(secret.text + prefix, sizeof secret.text - prefix, bytes, size,
                      sodium_base64_VARIANT_URLSAFE_NO_PADDING);
    key->kind = kind;
    hash_secret(secret.text, strlen(secret.text), key->hash);
    return secret;
}

struct key *keyring_match(struct keyring *keyring, enum key_kind kind, const char *secret,
                          size_t length)
{
    uint8_t hash[KEY_HASH_BYTES];
    hash_secret(secret, length, hash);
    for (uint32_t i = 0; i < keyring->count; i++) {
        struct key *key = &keyring->keys[i];
        if (key->kind == kind && sodium_memcmp(key->hash, hash, sizeof hash) == 0)
            return key;
    }
    return NULL;
}

struct key *keyring_find_name(struct keyring *keyring, const char *name)
{
    for (uint32_t i = 0; i < keyring->count; i++)
        if (text_same_name(keyring->keys[i].name, name))
            return &keyring->keys[i];
    return NULL;
}

struct key *keyring_find_serial(struct keyring *keyring, uint64_t serial)
{
    for (uint32_t i = 0; i < keyring->count; i++)
        if (keyring->keys[i].serial == serial)
            return &keyring->keys[i];
    return NULL;
}
