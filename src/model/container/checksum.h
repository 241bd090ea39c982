/* CRC-32C (Castagnoli), as in iSCSI and ext4. */
#ifndef PLCVM_CONTAINER_CHECKSUM_H
#define PLCVM_CONTAINER_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

uint32_t checksum_crc32c(const uint8_t *bytes, size_t size);

#endif
