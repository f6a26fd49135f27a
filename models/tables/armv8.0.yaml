# armv8, for code that is compiled for ARMv8.0 only.
version: 2
name: armv8.0
description: armv8 where updates are loops of exclusives, and acquire loads are ldar
base: armv8
mapping:
  acquire load: {order: acq}
