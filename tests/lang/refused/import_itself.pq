import "import_itself.pq"
