/* Numbers and layouts of the Modbus application protocol, and of its TCP header. */
#ifndef PLCVM_DRIVERS_COMMON_MODBUS_WIRE_H
#define PLCVM_DRIVERS_COMMON_MODBUS_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum wire_function {
    WIRE_READ_COILS = 1,
    WIRE_READ_DISCRETE_INPUTS = 2,
    WIRE_READ_HOLDING_REGISTERS = 3,
    WIRE_READ_INPUT_REGISTERS = 4,
    WIRE_WRITE_COIL = 5,
    WIRE_WRITE_REGISTER = 6,
    WIRE_WRITE_COILS = 15,
    WIRE_WRITE_REGISTERS = 16,
    WIRE_WRITE_AND_READ = 23,
    WIRE_ENCAPSULATED = 43,
};

enum wire_exception {
    WIRE_NO_EXCEPTION = 0,
    WIRE_ILLEGAL_FUNCTION = 1,
    WIRE_ILLEGAL_ADDRESS = 2,
    WIRE_ILLEGAL_VALUE = 3,
    WIRE_ACKNOWLEDGE = 5,
    WIRE_BUSY = 6,
    WIRE_NO_PATH = 10,
    WIRE_NO_SUCH_UNIT = 11,
};

/* The tables are in the order of the function codes that read them. */
enum wire_table {
    WIRE_COILS,
    WIRE_DISCRETE_INPUTS,
    WIRE_HOLDING_REGISTERS,
    WIRE_INPUT_REGISTERS,
};

/* Consecutive bits or registers of one table. */
struct wire_span {
    enum wire_table table;
    uint32_t address;
    uint32_t quantity;
};

/* Offsets in the header that precedes a PDU on TCP. The length counts from the unit. */
enum {
    WIRE_TRANSACTION_AT = 0,
    WIRE_PROTOCOL_AT = 2,
    WIRE_LENGTH_AT = 4,
    WIRE_UNIT_AT = 6,
    WIRE_HEADER_SIZE = 7,
};

/* Offsets in a PDU, which starts with the function. */
enum {
    WIRE_ADDRESS_AT = 1,
    WIRE_QUANTITY_AT = 3, /* or the value of a single write */
    WIRE_SHORT_PDU = 5,   /* a read request, a single write, and the reply to any write */
    WIRE_WRITE_SIZE_AT = 5,
    WIRE_WRITE_DATA_AT = 6,
    WIRE_READ_SIZE_AT = 1,
    WIRE_READ_DATA_AT = 2,
    WIRE_WRITE_AND_READ_SHIFT = 4, /* function 23 is a read, and then function 16's fields */
    WIRE_EXCEPTION_PDU = 2,
    WIRE_MAX_PDU = 253,
};

enum {
    WIRE_PORT = 502,
    WIRE_MAX_FRAME = WIRE_HEADER_SIZE + WIRE_MAX_PDU,
    WIRE_TABLE_SIZE = 0x10000,
    WIRE_EXCEPTION_FLAG = 0x80,
    WIRE_COIL_ON = 0xFF00,
    WIRE_MAX_READ_BITS = 2000,
    WIRE_MAX_WRITE_BITS = 1968,
    WIRE_MAX_READ_REGISTERS = 125,
    WIRE_MAX_WRITE_REGISTERS = 123,
};

static inline bool wire_holds_bits(enum wire_table table)
{
    return table == WIRE_COILS || table == WIRE_DISCRETE_INPUTS;
}

static inline bool wire_is_writable(enum wire_table table)
{
    return table == WIRE_COILS || table == WIRE_HOLDING_REGISTERS;
}

static inline size_t wire_data_size(enum wire_table table, uint32_t quantity)
{
    return wire_holds_bits(table) ? (quantity + 7) / 8 : (size_t)quantity * 2;
}

static inline uint16_t wire_load(const uint8_t *at)
{
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline void wire_store(uint8_t *at, size_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

#endif
