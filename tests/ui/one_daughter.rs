use cascade_runtime::prelude::*;

fn main() {
    let chain = cascade!(2+1+3);
    println!("{}", chain.name());
}
