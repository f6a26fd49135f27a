# Alglave, Maranget and Tautschnig, "Herding cats", 2014. The costs follow the ranking in Alglave,
# Kroening, Nimal and Poetzl, "Don't sit on the fence" (musketeer), 2014.
version: 2
name: armv7
description: 32-bit ARM; a store may reach some threads before others
target: armv7
relaxes: all
forwards: true
coherent-loads: true
speculates: true
static-only: true
fences:
  dmb: {orders: all, cost: 3}
  isb: {orders: [control], cost: 1}
# Sewell and others, "C/C++11 mappings to processors".
mapping:
  acquire load: {after: all}
  seq_cst load: {after: all}
  release store: {before: all}
  seq_cst store: {before: all, after: all}
  acquire update: {after: all}
  release update: {before: all}
  acq_rel update: {before: all, after: all}
  seq_cst update: {before: all, after: all}
  acquire fence: all
  release fence: all
  acq_rel fence: all
  weak-cas-fails: true
