#include "service/http/token_file.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <limits.h>
#include <sodium.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "platform/json/member.h"
#include "platform/json/text.h"
#include "platform/os/whole_file.h"

#define FILE_NAME "tokens.json"
#define TEMPORARY_NAME "tokens.json.new"

enum {
    FORMAT_VERSION = 1,
    MAX_FILE_BYTES = 1 << 20,
};

static json_t *token_json(const struct key *key)
{
    char hash[2 * KEY_HASH_BYTES + 1];
    sodium_bin2hex(hash, sizeof hash, key->hash, sizeof key->hash);
    return json_pack("{s:s, s:s, s:I, s:s}", "name", key->name, "role", role_names[key->role],
                     "created", (json_int_t)key->created, "blake2b", hash);
}

char *token_file_encode(const struct keyring *keyring)
{
    json_t *file = json_pack("{s:i, s:[]}", "version", FORMAT_VERSION, "tokens");
    json_t *tokens = json_object_get(file, "tokens");
    bool is_complete = file != NULL;
    for (uint32_t i = 0; is_complete && i < keyring->count; i++)
        if (keyring->keys[i].kind == KEY_TOKEN)
            is_complete = json_array_append_new(tokens, token_json(&keyring->keys[i])) == 0;
    char *text = is_complete ? json_text_format(file, JSON_INDENT(2)) : NULL;
    json_decref(file);
    return text;
}

static bool decode_token(struct keyring *keyring, json_t *token, struct error *error)
{
    const char *name = NULL;
    const char *role = NULL;
    const char *hash = NULL;
    json_int_t created = 0;
    json_error_t problem;
    if (json_unpack_ex(token, &problem, 0, "{s:s, s:s, s:I, s:s}", "name", &name, "role", &role,
                       "created", &created, "blake2b", &hash) != 0)
        return json_error_code(&problem) == json_error_out_of_memory
                   ? error_out_of_memory(error)
                   : error_set(error, NULL, "%s", problem.text);
    struct key key = {.kind = KEY_TOKEN, .created = created};
    if (!role_parse(role, &key.role))
        return error_set(error, NULL, "unknown role '%.32s'", role);
    if (strlen(hash) != 2 * sizeof key.hash ||
        sodium_hex2bin(key.hash, sizeof key.hash, hash, strlen(hash), NULL, NULL, NULL) != 0)
        return error_set(error, NULL, "the hash is not %d hexadecimal digits", 2 * KEY_HASH_BYTES);
    return keyring_add(keyring, key, name, error) != NULL;
}

static bool decode_file(struct keyring *keyring, const json_t *file, struct error *error)
{
    const json_int_t version = json_member_integer(file, "version");
    const json_t *tokens = json_object_get(file, "tokens");
    if (version > FORMAT_VERSION)
        return error_set(error, NULL,
                         "it has version %" JSON_INTEGER_FORMAT ", and this plcvm reads %d",
                         version, FORMAT_VERSION);
    if (version < 1 || !json_is_array(tokens))
        return error_set(error, NULL, "it is not a file of tokens");
    for (size_t i = 0; i < json_array_size(tokens); i++)
        if (!decode_token(keyring, json_array_get(tokens, i), error))
            return error_locate(error, "token %zu", i + 1);
    return true;
}

bool token_file_decode(struct keyring *keyring, const char *text, size_t size, struct error *error)
{
    json_error_t problem;
    json_t *file = json_text_parse(text, size, &problem);
    if (!file && json_text_lacked_memory(&problem))
        return error_out_of_memory(error);
    if (!file)
        return error_set(error, NULL, "line %d: %s", problem.line, problem.text);
    const bool is_good = decode_file(keyring, file, error);
    if (!is_good)
        keyring->count = 0;
    json_decref(file);
    return is_good;
}

static void set_aside(const char *path, struct error *error)
{
    char aside[PATH_MAX];
    snprintf(aside, sizeof aside, "%s.unusable-%jd", path, (intmax_t)time(NULL));
    if (rename(path, aside) == 0)
        error_append(error, "; it is kept as %s", basename(aside));
}

bool token_file_load(struct keyring *keyring, const char *folder, struct error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" FILE_NAME, folder);
    if (access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        return true;
    struct file_contents file = {0};
    const bool is_good = whole_file_read(path, MAX_FILE_BYTES, &file.bytes, &file.size, error) &&
                         (token_file_decode(keyring, (const char *)file.bytes, file.size, error) ||
                          error_locate(error, "%s", path));
    free(file.bytes);
    if (!is_good && !error_is_shortage(error))
        set_aside(path, error);
    return is_good;
}

bool token_file_save(const char *folder, char *text, struct error *error)
{
    const int descriptor = open(folder, O_DIRECTORY | O_CLOEXEC);
    const struct file_contents contents = {(uint8_t *)text, strlen(text)};
    const int cause =
        descriptor >= 0 && whole_file_replace(descriptor, TEMPORARY_NAME, FILE_NAME, contents)
            ? 0
            : errno;
    if (descriptor >= 0)
        close(descriptor);
    return cause == 0 ||
           error_set_errno(error, NULL, cause, "cannot write %s/" FILE_NAME "", folder);
}
