# Alglave, Maranget and Tautschnig, "Herding cats", 2014. The costs follow the ranking in Alglave,
# Kroening, Nimal and Poetzl, "Don't sit on the fence" (musketeer), 2014.
version: 1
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
