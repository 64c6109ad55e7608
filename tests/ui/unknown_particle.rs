use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!("go > q sq, sx > q n1");
    println!("{}", chain.name());
}
