# A simulated bottling line on two resources. In a copy of this folder:
#
#   plcvmc line.st
#   plcvm daemon line.yaml &
#   plcvmctl -i line get packer.crates
#   plcvmctl -i line set packer.no_crates TRUE    the table fills up, and the filler waits
#
# For a real line, declare simulate as FALSE and add the drivers under io; see plcvm.yaml(5).
container: line.plcb
state_dir: line-state   # under plcvm@.service, leave this out

# Each resource may also have a processor of its own, as in cpu: 1.
resources:
  filling:
    priority: 80
  packing:
    priority: 70

# Operate it at http://127.0.0.1:8080, which only this machine reaches.
web: {listen: "127.0.0.1:8080"}

hmi:
  title: Bottling line
  trend_span: 1m
  pages:
    - {id: main, title: Line}
    - {id: simulation, title: Simulation}
  write:
    enabled: true
    allow:
      - filler.dose_ml
      - filler.acknowledge
      - packer.crate_size
      - packer.no_crates
      - supply.cool_to
      - supply.pump_broken
