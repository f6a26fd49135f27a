# armv8, for code that is compiled for ARMv8.3 only.
version: 2
name: armv8.3
description: armv8 where updates are single instructions, and acquire loads are ldapr
base: armv8
mapping:
  pairs: [nand] # it has no instruction
