/* tokens.json in a state folder. docs/operating/web.md describes the format. */
#ifndef PLCVM_HTTP_TOKEN_FILE_H
#define PLCVM_HTTP_TOKEN_FILE_H

#include "service/http/keyring.h"

/* The tokens, without the invitations, as text from malloc; or NULL. */
char *token_file_encode(const struct keyring *keyring);

/* Fills an empty keyring, which a failure leaves empty. */
bool token_file_decode(struct keyring *keyring, const char *text, size_t size, struct error *error);

/* No file means no tokens. One that cannot be used is renamed, so that no save writes over it,
 * unless a shortage is to blame. */
bool token_file_load(struct keyring *keyring, const char *folder, struct error *error);

/* Replaces the file in one step, and waits for the disk. */
bool token_file_save(const char *folder, char *text, struct error *error);

#endif
