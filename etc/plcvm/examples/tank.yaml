# Level control with a PID controller, on a simulated tank. In a copy of this folder:
#
#   plcvmc tank.st
#   plcvm daemon tank.yaml &
#   plcvmctl -i tank get tank.level        settles at 60 within a minute
#   plcvmctl -i tank set setpoint 95       runs into the high-level interlock
#
# For a real tank, declare simulate as FALSE and add the drivers under io; see plcvm.yaml(5).
container: tank.plcb
state_dir: tank-state   # under plcvm@.service, leave this out
