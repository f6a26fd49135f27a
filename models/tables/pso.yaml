# The SPARC Architecture Manual, version 9, chapter 8 and appendix D.
version: 2
name: pso
description: SPARC partial store order; stores wait in a queue for each address
relaxes: [store-load, store-store]
forwards: true
