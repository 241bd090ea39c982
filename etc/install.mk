PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system
# The configuration stays in /etc under any PREFIX, as the manual says.
SYSCONFDIR ?= /etc

# What is installed, as SOURCE:DESTINATION.
INSTALL_PROGRAMS := $(foreach name,$(PROGRAMS),$(BUILD)/$(name):$(BINDIR)/$(name)) \
	$(BUILD)/plcvm-jit:$(abspath $(BINDIR)/../libexec/plcvm/plcvm-jit)
INSTALL_DATA := \
	$(foreach file,$(DRIVER_FILES),$(file):$(abspath $(BINDIR)/$(DRIVER_FOLDER))/$(notdir $(file))) \
	include/plcvm/driver.h:$(PREFIX)/include/plcvm/driver.h \
	$(foreach page,$(wildcard man/*),$(page):$(DATADIR)/man/man$(subst .,,$(suffix $(page)))/$(notdir $(page))) \
	$(foreach name,$(PROGRAMS),etc/bash-completion/$(name):$(DATADIR)/bash-completion/completions/$(name)) \
	etc/vscode/package.json:$(DATADIR)/plcvm/vscode/package.json \
	systemd/ethercat.conf:$(DATADIR)/plcvm/ethercat.conf \
	$(foreach file,$(wildcard etc/plcvm/examples/*),$(file):$(DATADIR)/doc/plcvm/examples/$(notdir $(file))) \
	$(foreach file,$(wildcard docs/*/*),$(file):$(DATADIR)/doc/plcvm/$(file)) \
	systemd/plcvm.catalog:$(PREFIX)/lib/systemd/catalog/plcvm.catalog \
	systemd/plcvm.sysusers:$(PREFIX)/lib/sysusers.d/plcvm.conf \
	systemd/plcvm.tmpfiles:$(PREFIX)/lib/tmpfiles.d/plcvm.conf \
	systemd/plcvm@.service:$(UNITDIR)/plcvm@.service
INSTALL_EXAMPLE := $(foreach file,$(wildcard etc/plcvm/*.*),$(file):$(SYSCONFDIR)/plcvm/$(notdir $(file)))

# $(call for_each,PAIRS,COMMAND) runs COMMAND with $$from and $$to set.
for_each = @set -e; for pair in $(1); do from=$${pair%%:*}; to="$(DESTDIR)$${pair\#*:}"; $(2); done
# Staged files and a user's own PREFIX are none of the running system's business.
on_live_system = @if [ -z "$(DESTDIR)" ] && [ -w /run/systemd/system ]; then $(1); fi

.PHONY: install uninstall package

install: all
	$(call for_each,$(INSTALL_PROGRAMS),install -vD -m 755 $$from "$$to")
	$(call for_each,$(INSTALL_DATA),install -vD -m 644 $$from "$$to")
	$(call for_each,$(INSTALL_EXAMPLE),[ -e "$$to" ] || install -vD -m 644 $$from "$$to")
	sed -i '/^Exec/{s| /etc/| $(SYSCONFDIR)/|;s|=/usr/bin/|=$(BINDIR)/|}' "$(DESTDIR)$(UNITDIR)/plcvm@.service"
	$(call on_live_system,systemd-sysusers - <systemd/plcvm.sysusers && systemd-tmpfiles --create - <systemd/plcvm.tmpfiles && journalctl --update-catalog && systemctl daemon-reload)

# The configuration, the state and the user stay.
uninstall:
	$(call for_each,$(INSTALL_PROGRAMS) $(INSTALL_DATA),rm -vf "$$to")
	$(call on_live_system,journalctl --update-catalog && systemctl daemon-reload)

# Debian packages in $(BUILD)/package, from a copy of the tree that reuses the compiled objects.
PACKAGE_TREE := $(BUILD)/package/plcvm
package: all
	rm -rf $(BUILD)/package
	mkdir -p $(PACKAGE_TREE)/build/obj
	cp -a $(filter-out build $(BUILD),$(wildcard *)) .ci $(PACKAGE_TREE)
	cp -a $(BUILD)/obj/src $(PACKAGE_TREE)/build/obj
	cd $(PACKAGE_TREE) && dh_clean && env -u MAKEFLAGS -u BUILD DEB_BUILD_OPTIONS='nocheck noautodbgsym' \
		dpkg-buildpackage -b -us -uc --no-pre-clean >../build.log 2>&1 || { cat ../build.log; exit 1; }
