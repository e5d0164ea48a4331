cotail_test(client_threads_test cotail::client)
