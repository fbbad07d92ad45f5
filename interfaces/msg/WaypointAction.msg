# What a VDA 5050 vehicle does on a waypoint, before it goes on. Several run in their order.

uint32 waypoint             # counted from 0
string type                 # such as pick or drop
string parameters           # a JSON object, or empty
