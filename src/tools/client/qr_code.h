/* Prints a QR code with block characters. */
#ifndef PLCVM_CLIENT_QR_CODE_H
#define PLCVM_CLIENT_QR_CODE_H

#include <stdbool.h>

/* Prints to standard output. Returns false if the text cannot be encoded. */
bool qr_code_print(const char *text);

#endif
