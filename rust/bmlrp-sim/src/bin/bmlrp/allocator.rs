//! A live run hops between thousands of routers, so it waits mostly for memory. mimalloc asks for
//! huge pages and frees across threads cheaply.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
