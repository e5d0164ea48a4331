namespace cotail::server {}
