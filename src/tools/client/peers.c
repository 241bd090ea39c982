#include "tools/client/peers.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/encoding.h"
#include "base/text.h"
#include "platform/json/member.h"
#include "platform/json/text.h"
#include "platform/os/whole_file.h"
#include "tools/common/files.h"

enum {
    FILE_VERSION = 1,
    MAX_FILE_BYTES = 1 << 20,
    LONGEST_NAME = 63,
    LONGEST_URL = 1024,
};

static const char *file_path(void)
{
    const char *chosen = getenv("PLCVM_PEERS_FILE");
    return chosen && *chosen ? chosen : "/etc/plcvm/peers.json";
}

static bool is_text(const char *text, size_t longest)
{
    return *text && strlen(text) <= longest && text_is_printable(text, strlen(text));
}

bool ctl_peers_check(const char *name, const char *url, struct error *error)
{
    if (!is_text(name, LONGEST_NAME))
        return error_set(error, NULL, "a peer's name is 1 to %d bytes of text", LONGEST_NAME);
    if (!url)
        return true;
    const bool has_scheme =
        text_starts_with_name(url, "http://") || text_starts_with_name(url, "https://");
    const char *host = has_scheme ? strchr(url, '/') + 2 : "";
    const size_t length = strcspn(host, "/?#");
    if (length == 0 || !is_text(url, LONGEST_URL) || strchr(url, ' '))
        return error_set(error, NULL, "%s needs a URL such as https://plc2.example:8443/", name);
    if (memchr(host, '@', length) || strpbrk(host, "?#"))
        return error_set(error, NULL,
                         "the URL of %s must hold no login, query or invitation, since any user "
                         "can read it",
                         name);
    return true;
}

static bool check_document(json_t *document, struct error *error)
{
    json_t *peers = json_object_get(document, "peers");
    if (json_member_integer(document, "version") != FILE_VERSION || !json_is_object(peers))
        return error_set(error, NULL, "it is not a list of peers in version %d", FILE_VERSION);
    for (void *at = json_object_iter(peers); at; at = json_object_iter_next(peers, at))
        if (!ctl_peers_check(json_object_iter_key(at),
                             json_member_text(json_object_iter_value(at), "web"), error))
            return false;
    return true;
}

static json_t *parse_document(const uint8_t *bytes, size_t size, struct error *error)
{
    size_t length = 0;
    char *text = encoding_to_utf8(bytes, size, STRAYS_REPLACED, &length);
    json_error_t cause;
    json_t *document = NULL;
    if (!text)
        (void)error_out_of_memory(error);
    else if (strstr(text, ENCODING_REPLACEMENT))
        error_format(error, NULL, "not UTF-8 text; save the file as UTF-8");
    else if (!(document = json_text_parse(text, length, &cause))) {
        error_format(error, NULL, "line %d: %s", cause.line, cause.text);
        error->kind = json_text_lacked_memory(&cause) ? ERROR_SHORTAGE : ERROR_GENERAL;
    }
    free(text);
    if (document && check_document(document, error))
        return document;
    json_decref(document);
    error_prefix(error, "%s", file_path());
    return NULL;
}

json_t *ctl_peers_load(struct error *error)
{
    if (access(file_path(), F_OK) != 0 && errno == ENOENT) {
        json_t *empty = json_pack("{s:i, s:{}}", "version", FILE_VERSION, "peers");
        if (!empty)
            (void)error_out_of_memory(error);
        return empty;
    }
    uint8_t *bytes = NULL;
    size_t size = 0;
    if (!whole_file_read(file_path(), MAX_FILE_BYTES, &bytes, &size, error)) {
        error->code = NULL; /* V-codes are about containers */
        return NULL;
    }
    json_t *document = parse_document(bytes, size, error);
    free(bytes);
    return document;
}

static bool edit(json_t *peers, const char *name, const char *url, struct error *error)
{
    const json_t *known = json_object_get(peers, name);
    if (!url)
        return json_object_del(peers, name) == 0 ||
               error_set(error, NULL, "no peer named '%s' was added by hand", name);
    if (known && strcmp(json_member_text(known, "web"), url) != 0)
        return error_set(error, NULL, "%s is at %s already; remove it first", name,
                         json_member_text(known, "web"));
    return known || json_object_set_new(peers, name, json_pack("{s:s}", "web", url)) == 0 ||
           error_out_of_memory(error);
}

static bool save(const json_t *document, struct error *error)
{
    char *text = json_text_format(document, JSON_INDENT(2) | JSON_SORT_KEYS);
    if (!text)
        return error_out_of_memory(error);
    const size_t length = strlen(text);
    text[length] = '\n';
    const bool is_saved = length < MAX_FILE_BYTES
                              ? files_replace(file_path(), (const uint8_t *)text, length + 1, error)
                              : error_set(error, NULL, "%s would exceed the limit of %d MiB",
                                          file_path(), MAX_FILE_BYTES >> 20);
    free(text);
    return is_saved;
}

/* The lock is on the folder, since the file itself is replaced. */
bool ctl_peers_change(const char *name, const char *url, struct error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s", file_path());
    const char *folder = dirname(path);
    const int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return error_set_errno(error, NULL, errno, "cannot open %s", folder);
    json_t *document = NULL;
    if (flock(lock, LOCK_EX) == 0)
        document = ctl_peers_load(error);
    else
        error_format_errno(error, NULL, errno, "cannot lock %s", folder);
    const bool is_changed = document &&
                            edit(json_object_get(document, "peers"), name, url, error) &&
                            save(document, error);
    json_decref(document);
    close(lock);
    return is_changed;
}
