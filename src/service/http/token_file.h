/* Reads and writes tokens.json in a state folder. docs/operating/web.md describes the format. */
#ifndef PLCVM_HTTP_TOKEN_FILE_H
#define PLCVM_HTTP_TOKEN_FILE_H

#include "service/http/keyring.h"

/* Returns the tokens, without the invitations, as text that the caller frees; or NULL. */
char *token_file_encode(const struct keyring *keyring);

/* Fills an empty keyring. After a failure it is still empty. */
bool token_file_decode(struct keyring *keyring, const char *text, size_t size, struct error *error);

/* A missing file means that there are no tokens. A file that cannot be used is renamed, so that
 * no save overwrites it, unless the cause is a lack of memory or descriptors. */
bool token_file_load(struct keyring *keyring, const char *folder, struct error *error);

/* Replaces the file in one step, and waits for the disk. */
bool token_file_save(const char *folder, char *text, struct error *error);

#endif
