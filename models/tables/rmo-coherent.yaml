# RMO without the load-load hazard: Alglave, Maranget and Tautschnig, "Herding cats", 2014.
version: 2
name: rmo-coherent
description: rmo, with loads of one address kept in order
relaxes: all
forwards: true
coherent-loads: true
