# armv8, for code that is compiled for ARMv8.1 only.
version: 2
name: armv8.1
description: armv8 where updates are single instructions, and acquire loads are ldar
base: armv8
mapping:
  acquire load: {order: acq}
  pairs: [nand] # it has no instruction
