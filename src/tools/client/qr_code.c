#include "tools/client/qr_code.h"

#include <qrencode.h>
#include <stdio.h>
#include <unistd.h>

enum {
    QUIET_ZONE = 4 /* modules, as the standard asks */
};

static bool is_light(const QRcode *code, int x, int y)
{
    return x < 0 || y < 0 || x >= code->width || y >= code->width ||
           !(code->data[y * code->width + x] & 1);
}

/* Each character shows two modules, one above the other, and the light modules are drawn in the
 * foreground colour. On a terminal the colours are set explicitly, so that a light theme does not
 * invert the code. */
bool qr_code_print(const char *text)
{
    static const char *const blocks[2][2] = {{" ", "▄"}, {"▀", "█"}};
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_L);
    if (!code)
        return false;
    const bool is_terminal = isatty(STDOUT_FILENO);
    for (int y = -QUIET_ZONE; y < code->width + QUIET_ZONE; y += 2) {
        fputs(is_terminal ? "\033[97;40m" : "", stdout);
        for (int x = -QUIET_ZONE; x < code->width + QUIET_ZONE; x++)
            fputs(blocks[is_light(code, x, y)][is_light(code, x, y + 1)], stdout);
        puts(is_terminal ? "\033[0m" : "");
    }
    QRcode_free(code);
    return true;
}
