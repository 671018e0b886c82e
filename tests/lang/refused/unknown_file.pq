import "nowhere.pq"
