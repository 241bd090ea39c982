# The unit tests link the objects directly, since the shared object hides their symbols.
ETHERCAT_PARTS := $(call object,$(filter-out %/driver.c,$(wildcard src/drivers/ethercat/*.c)))
$(BUILD)/tests/test_ethercat: $(ETHERCAT_PARTS)
