$(BUILD)/tests/test_modbus_request: $(call object,src/drivers/modbus-server/request.c \
	src/drivers/modbus-server/identity.c \
	src/drivers/common/modbus_block.c src/drivers/common/endpoint.c)
