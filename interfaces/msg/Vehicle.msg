# A robot's address under VDA 5050. All empty for a robot that has none.

string manufacturer
string serial_number
string version              # 2.0, 2.1 or 3.0; empty for the one that it reports
string map_id               # empty for "map"
string interface_name       # the first level of its topics; empty for the usual ones
