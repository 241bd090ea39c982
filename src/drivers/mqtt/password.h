/* Reads a password from the first line of a file. */
#ifndef PLCVM_DRIVERS_MQTT_PASSWORD_H
#define PLCVM_DRIVERS_MQTT_PASSWORD_H

enum {
    PASSWORD_MAX_BYTES = 4096
};

struct password {
    char text[PASSWORD_MAX_BYTES + sizeof "\xEF\xBB\xBF\r\n"];
};

/* Returns NULL, or what is wrong with the file. Either way the caller wipes the password. */
const char *password_read(struct password *password, const char *path);

#endif
