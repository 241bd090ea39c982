/* A QR code for a terminal. */
#ifndef PLCVM_CLIENT_QR_CODE_H
#define PLCVM_CLIENT_QR_CODE_H

#include <stdbool.h>

/* To standard output. False if the text cannot be encoded. */
bool qr_code_print(const char *text);

#endif
