#![deny(deprecated)]

fn store(xs: &[i64], db: &mut Vec<i64>) -> Result<(), i64> {
    flowfuse::flow! {
        let s = series(xs);
        s.try_for_each(|x| if x < 0 { Err(x) } else { Ok(()) })?;
        s.for_each(|x| db.push(x));
        Ok(())
    }
}

fn main() {
    let _ = store(&[], &mut Vec::new());
}
