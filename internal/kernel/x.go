package kernel
var X int64
