// Lets inAssembly be declared without a body.
