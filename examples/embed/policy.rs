//! Holds requests against a Sentinel policy, on a thread and an engine each: `cargo run --example policy`.

use std::collections::BTreeMap;

use sinter::{Engine, Language};

const POLICY: &str = r#"
param request
main = rule { request.cpus <= quota(request.team) }
"#;

fn is_allowed(team: &str, cpus: u32) -> sinter::Result<bool> {
    let mut engine = Engine::new()?;
    engine.register("quota", |team: String| match team.as_str() {
        "research" => Ok(64),
        "web" => Ok(8),
        _ => Err(format!("there is no team `{team}`")),
    })?;
    let request = BTreeMap::from([
        ("team", sinter::Value::new(&mut engine, team)?),
        ("cpus", sinter::Value::new(&mut engine, cpus)?),
    ]);
    engine.set("request", request)?;
    engine.load(Language::Sentinel, "quota.sentinel", POLICY)?.get(&mut engine, "main")
}

fn main() {
    std::thread::scope(|scope| {
        for team in ["research", "web", "sales"] {
            scope.spawn(move || match is_allowed(team, 16) {
                Ok(verdict) => println!("{team}: {verdict}"),
                Err(error) => println!("{team}: {error}"),
            });
        }
    });
}

#[test]
fn each_team_has_its_own_quota() {
    assert!(is_allowed("research", 16).unwrap() && !is_allowed("web", 16).unwrap());
    assert_eq!(is_allowed("sales", 1).unwrap_err().message(), "there is no team `sales`");
}
