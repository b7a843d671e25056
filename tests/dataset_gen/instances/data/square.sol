Instance name : square
Route 1 : 2 4
Route 2 : 3 1
