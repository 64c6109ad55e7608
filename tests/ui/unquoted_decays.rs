use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!(go > q n1);
    println!("{}", chain.name());
}
